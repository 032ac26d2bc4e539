---- MODULE TypedModelValue ----
\* A typed model value may not be compared with a number.
\* expect: exit=75 trace=1
EXTENDS Integers
CONSTANT P
VARIABLE x
Init == x = P
Next == x # 1 /\ x' = x
====

---- CONFIG TypedModelValue ----
INIT Init NEXT Next CONSTANT P = p_1
====
