---- MODULE LibraryQuorum ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS Quorum, Integers, TLC
ASSUME QuorumSystem(1..3)
  = { {{1, 2, 3}}, {{1, 2}, {1, 2, 3}}, {{1, 3}, {1, 2, 3}}, {{2, 3}, {1, 2, 3}}, {{1, 2}, {1, 3}, {1, 2, 3}}, {{1, 2}, {2, 3}, {1, 2, 3}}, {{1, 3}, {2, 3}, {1, 2, 3}}, {{1}, {1, 2}, {1, 3}, {1, 2, 3}}, {{2}, {1, 2}, {2, 3}, {1, 2, 3}}, {{3}, {1, 3}, {2, 3}, {1, 2, 3}}, {{1, 2}, {1, 3}, {2, 3}, {1, 2, 3}} }
ASSUME QuorumSystem({}) = {}
====

---- CONFIG LibraryQuorum ----
====
