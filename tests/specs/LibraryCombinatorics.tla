---- MODULE LibraryCombinatorics ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS Combinatorics, TLC
ASSUME factorial[12] = 479001600
ASSUME factorial[0] = 1
ASSUME choose(30,15) = 155117520
ASSUME choose(2,3) = 0
ASSUME choose(0,0) = 1
ASSUME choose(0,3) = 0
ASSUME choose(100,2) = 4950
ASSUME choose(0,1) = 0
====

---- CONFIG LibraryCombinatorics ----
====
