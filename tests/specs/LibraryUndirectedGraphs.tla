---- MODULE LibraryUndirectedGraphs ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS UndirectedGraphs, Integers, TLC
G == [node |-> 1..4, edge |-> {{1,2}, {2,3}, {4}, {4,9}, {}, {1,3,4}}]
ASSUME SimplePath(G)
  = { <<1>>, <<2>>, <<3>>, <<4>>, <<1, 2>>, <<2, 1>>, <<2, 3>>, <<3, 2>>, <<1, 2, 3>>, <<3, 2, 1>> }
ASSUME AreConnectedIn(1,3,G) = TRUE
ASSUME ConnectedComponents(G) = {{4}, {1, 2, 3}}
ASSUME IsStronglyConnected(G) = FALSE
ASSUME IsUndirectedGraph(G) = FALSE
ASSUME IsStronglyConnected([node |-> {}, edge |-> {}]) = FALSE
ASSUME UndirectedGraphs({1}) = {[node |-> {1}, edge |-> {}], [node |-> {1}, edge |-> {{1}}]}
ASSUME UndirectedSubgraph([node |-> 1..2, edge |-> {{1,2},{1}}])
  = { [node |-> {}, edge |-> {}], [node |-> {1}, edge |-> {}], [node |-> {1}, edge |-> {{1}}], [node |-> {2}, edge |-> {}], [node |-> {1, 2}, edge |-> {}], [node |-> {1, 2}, edge |-> {{1}}], [node |-> {1, 2}, edge |-> {{1, 2}}], [node |-> {1, 2}, edge |-> {{1}, {1, 2}}] }
ASSUME ConnectedComponents([node |-> 1..2, edge |-> {<<1,2>>}]) = {{1}, {2}}
====

---- CONFIG LibraryUndirectedGraphs ----
====
