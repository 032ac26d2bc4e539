---- MODULE ReadTooEarly ----
\* A primed variable cannot be read before it is assigned.
\* expect: exit=75 trace=1
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = 0
Next == x' > 0 /\ x' = 1
====

---- CONFIG ReadTooEarly ----
INIT Init NEXT Next
====
