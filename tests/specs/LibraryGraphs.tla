---- MODULE LibraryGraphs ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS Graphs, TLC
G == [node |-> 1..4, edge |-> {<<1,2>>, <<2,3>>, <<3,2>>, <<4,9>>}]
ASSUME SimplePath(G) = {<<1>>, <<2>>, <<3>>, <<4>>, <<1, 2>>, <<2, 3>>, <<3, 2>>, <<1, 2, 3>>}
ASSUME AreConnectedIn(1,3,G) = TRUE
ASSUME AreConnectedIn(4,9,G) = FALSE
ASSUME AreConnectedIn(9,9,G) = FALSE
ASSUME IsStronglyConnected(EmptyGraph) = TRUE
ASSUME HasCycle(G) = TRUE
ASSUME IsDag(G) = FALSE
ASSUME Ancestors(G,2) = {1, 2, 3}
ASSUME Descendants(G,1) = {2, 3}
ASSUME Roots(G) = {1, 4}
ASSUME Leaves(G) = {4}
ASSUME ConnectionsIn(G)
  = ( <<1, 1>> :> TRUE @@ <<1, 2>> :> TRUE @@ <<1, 3>> :> TRUE @@ <<1, 4>> :> FALSE @@ <<2, 1>> :> FALSE @@ <<2, 2>> :> TRUE @@ <<2, 3>> :> TRUE @@ <<2, 4>> :> FALSE @@ <<3, 1>> :> FALSE @@ <<3, 2>> :> TRUE @@ <<3, 3>> :> TRUE @@ <<3, 4>> :> FALSE @@ <<4, 1>> :> FALSE @@ <<4, 2>> :> FALSE @@ <<4, 3>> :> FALSE @@ <<4, 4>> :> TRUE )
ASSUME IsTreeWithRoot(EmptyGraph, 1) = FALSE
ASSUME (<<1,2,3>> \in Path(G)) = TRUE
ASSUME (<<>> \in Path(G)) = FALSE
ASSUME DirectedSubgraph([node |-> 1..2, edge |-> {<<1,2>>}])
  = { [node |-> {}, edge |-> {}], [node |-> {1}, edge |-> {}], [node |-> {2}, edge |-> {}], [node |-> {1, 2}, edge |-> {}], [node |-> {1, 2}, edge |-> {<<1, 2>>}] }
ASSUME Graphs({1}) = {[node |-> {1}, edge |-> {}], [node |-> {1}, edge |-> {<<1, 1>>}]}
ASSUME IsStronglyConnected([node |-> 1..2, edge |-> {<<1>>, <<1,2,3>>, <<2,1>>}]) = FALSE
ASSUME IsStronglyConnected([node |-> 1..2, edge |-> {1}]) = FALSE
====

---- CONFIG LibraryGraphs ----
====
