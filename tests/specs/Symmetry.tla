---- MODULE Symmetry ----
\* The explicit engine counts orbits, and the symbolic one all states.
\* expect: exit=0 explicit.states=4 symbolic.states=8
EXTENDS TLC
CONSTANT P
VARIABLE x
Init == x = {}
Next == \E p \in P : x' = x \cup {p}
Swaps == Permutations(P)
====

---- CONFIG Symmetry ----
INIT Init NEXT Next CONSTANT P = {a, b, c} SYMMETRY Swaps
====
