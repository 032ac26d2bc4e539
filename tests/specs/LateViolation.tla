---- MODULE LateViolation ----
\* A violation beyond the first layout.
\* expect: exit=12 trace=7
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLES key, x
Init == key = 0 /\ x = 0
Next == \/ key = 0 /\ key' \in 1..40000 /\ x' = x
        \/ key = 23456 /\ key' = key /\ x' = x - 1000
Inv == x > -4500
====

---- CONFIG LateViolation ----
INIT Init NEXT Next CHECK_DEADLOCK FALSE INVARIANT Inv
====
