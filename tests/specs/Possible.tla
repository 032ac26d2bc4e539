---- MODULE Possible ----
\* Each _POSSIBLE predicate is true of some state or step.
\* expect: exit=0 states=3
EXTENDS Naturals
VARIABLE x
Init == x = 0
Next == x' \in {x + 1, 1}
Small == x < 3
Start == x = 0
Top == x = 2
Falls == x' < x
====

---- CONFIG Possible ----
INIT Init NEXT Next CONSTRAINT Small _POSSIBLE Top Falls Start
====
