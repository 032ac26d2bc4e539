---- MODULE LibraryGraphViz ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS GraphViz, TLC
L(e) == ToString(e)
ASSUME DotDiGraph([node |-> {}, edge |-> {}], L, L) = "digraph MyGraph {}"
====

---- CONFIG LibraryGraphViz ----
====
