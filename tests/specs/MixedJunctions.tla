---- MODULE MixedJunctions ----
\* /\ and \/ do not mix without parentheses.
\* expect: exit=150
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = 0 /\ TRUE \/ FALSE
Next == x' = x
====

---- CONFIG MixedJunctions ----
INIT Init NEXT Next
====
