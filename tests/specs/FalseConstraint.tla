---- MODULE FalseConstraint ----
\* A constraint that no state can meet is a mistake, not a pass.
\* expect: exit=151
VARIABLE x
Init == x = 0
Next == x' = x
Never == 1 = 2
====

---- CONFIG FalseConstraint ----
INIT Init NEXT Next CONSTRAINT Never
====
