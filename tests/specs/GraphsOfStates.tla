---- MODULE GraphsOfStates ----
\* Library operators on values that depend on the state.
\* expect: exit=0 states=512 symbolic.concrete_states=0
EXTENDS Naturals, Graphs
VARIABLE edges
G == [node |-> 1..3, edge |-> edges]
Init == edges = {}
Next == \E a, b \in 1..3 : edges' = edges \cup {<<a, b>>}
Inv == AreConnectedIn(1, 3, G) <=> (<<1, 3>> \in edges \/ {<<1, 2>>, <<2, 3>>} \subseteq edges)
====

---- CONFIG GraphsOfStates ----
INIT Init NEXT Next INVARIANT Inv
====
