---- MODULE ChoiceOfSubsets ----
\* Any part of a large set may be lost, and a choice may have a name, with no listing of values.
\* expect: exit=0 states=64 symbolic.concrete_states=0
EXTENDS Naturals, FiniteSets
VARIABLE s
Grown == {s \cup {i} : i \in {1, 2, 3}} \cup {s \cup {4, 5, 6}}
Init == s = {}
Next == s' \in Grown \/ s' \in SUBSET s \/ s' \subseteq s \ {1}
TypeOK == s \subseteq 1..20
====

---- CONFIG ChoiceOfSubsets ----
INIT Init NEXT Next INVARIANT TypeOK
====
