---- MODULE DeadlockFirst ----
\* A deadlock comes before a violation found from a later state of the same level.
\* expect: exit=11 trace=2
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = 0
Next == (x = 0 /\ x' \in {1, 2}) \/ (x = 2 /\ x' = 3)
Inv == x # 3
====

---- CONFIG DeadlockFirst ----
INIT Init NEXT Next INVARIANT Inv
====
