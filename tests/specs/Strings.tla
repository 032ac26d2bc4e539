---- MODULE Strings ----
\* Strings made while searching.
\* expect: exit=0 states=7
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = ""
Next == Len(x) < 2 /\ \E n \in 0..1 : x' = x \o ToString(n)
====

---- CONFIG Strings ----
INIT Init NEXT Next CHECK_DEADLOCK FALSE
====
