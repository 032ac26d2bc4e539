---- MODULE ChoiceOfComputedSets ----
\* A choice among a few sets is encoded without listing the values that each can have.
\* expect: exit=0 states=65536 symbolic.concrete_states=0
EXTENDS Naturals
VARIABLE s
Init == s = {}
Next == \E i \in 1..16 : \/ s' \in {s, s \cup {i}}
                         \/ \E t \in {s \ {i}, s} : s' = t
TypeOK == s \subseteq 1..16
====

---- CONFIG ChoiceOfComputedSets ----
INIT Init NEXT Next INVARIANT TypeOK
====
