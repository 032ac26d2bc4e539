---- MODULE LibraryVectorClocks ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS VectorClocks, TLC
L == <<[n |-> "b", c |-> [a |-> 2, b |-> 1]], [n |-> "a", c |-> [a |-> 2]], [n |-> "a", c |-> [a |-> 1]]>>
ASSUME CausalOrder(L, LAMBDA l : l.c, LAMBDA l : l.n, LAMBDA c : DOMAIN c)
  = << [n |-> "a", c |-> [a |-> 1]], [n |-> "a", c |-> [a |-> 2]], [n |-> "b", c |-> [a |-> 2, b |-> 1]] >>
ASSUME IsCausalOrder(L, LAMBDA l : l.c) = FALSE
ASSUME IsCausalOrder(<<L[3],L[2]>>, LAMBDA l : l.c) = TRUE
ASSUME IsCausalOrder(<<L[3],L[3]>>, LAMBDA l : l.c) = FALSE
====

---- CONFIG LibraryVectorClocks ----
====
