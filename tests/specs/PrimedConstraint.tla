---- MODULE PrimedConstraint ----
\* So is a CONSTRAINT with one.
\* expect: exit=151
EXTENDS Integers
VARIABLE x
Init == x = 0
Next == x' = (x + 1) % 3
Small == x < 3 \/ UNCHANGED x
====

---- CONFIG PrimedConstraint ----
INIT Init NEXT Next CONSTRAINT Small
====
