---- MODULE ViolationFirst ----
\* A violation comes before a deadlock in a later state of the same level.
\* expect: exit=12 trace=3
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = 0
Next == (x = 0 /\ x' \in {1, 2}) \/ (x = 1 /\ x' = 3)
Inv == x # 3
====

---- CONFIG ViolationFirst ----
INIT Init NEXT Next INVARIANT Inv
====
