---- MODULE ImpossibleState ----
\* A state outside the constraint is no witness.
\* expect: exit=10 violated=Beyond
EXTENDS Naturals
VARIABLE x
Init == x = 0
Next == x' \in {x + 1, 0}
Small == x < 3
Beyond == x = 3
====

---- CONFIG ImpossibleState ----
INIT Init NEXT Next CONSTRAINT Small _POSSIBLE Beyond
====
