---- MODULE Assertion ----
\* A failed Assert is reported with the state that runs it.
\* expect: exit=14 trace=3
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = 0
Next == Assert(x < 2, "too big") /\ x' = x + 1
====

---- CONFIG Assertion ----
INIT Init NEXT Next
====
