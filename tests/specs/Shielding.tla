---- MODULE Shielding ----
\* Once every variable has its value, disjunction stops at the first truth.
\* expect: exit=0 states=1
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = 0
Next == x' = x /\ (x = 0 \/ 1 \div x = 1)
====

---- CONFIG Shielding ----
INIT Init NEXT Next
====
