---- MODULE ManyStarts ----
\* Many initial states, chosen from large sets that depend on each other.
\* expect: exit=0 states=16384 depth=1
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLES x, y, z
Init == x \in [1..6 -> 0..3] /\ y \subseteq {1, 2} /\ z = x[1] + Cardinality(y)
Next == UNCHANGED <<x, y, z>>
====

---- CONFIG ManyStarts ----
INIT Init NEXT Next
====
