---- MODULE ImpossibleStep ----
\* Nor is stuttering, or a step that leaves the constraint.
\* expect: exit=10 violated=Odd
EXTENDS Naturals
VARIABLE x
Init == x = 0
Next == x' = x + 1
Small == x < 3
Odd == x' = x \/ x' = 3
====

---- CONFIG ImpossibleStep ----
INIT Init NEXT Next CONSTRAINT Small _POSSIBLE Odd
====
