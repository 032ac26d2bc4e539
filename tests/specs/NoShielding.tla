---- MODULE NoShielding ----
\* In an action, a true disjunct does not shield an error in the next.
\* expect: exit=75 trace=1
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = 0
Next == (x = 0 \/ 1 \div x = 1) /\ x' = x
====

---- CONFIG NoShielding ----
INIT Init NEXT Next
====
