---- MODULE KindClash ----
\* Comparing a string with a number is an error, not FALSE.
\* expect: exit=75 trace=2
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = 0
Next == x = 0 /\ x' = "done"
====

---- CONFIG KindClash ----
INIT Init NEXT Next
====
