---- MODULE LibraryStatistics ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS Statistics, TLC
ASSUME ChiSquare(<<10,10>>, <<12,8>>, "0.05") = TRUE
ASSUME ChiSquare(<<10,10>>, <<19,1>>, "0.05") = FALSE
ASSUME ChiSquare(<<1,1,1>>, <<30,30,30>>, "0.2") = TRUE
ASSUME ChiSquare([a |-> 1, b |-> 3], [a |-> 40, b |-> 60], "0.0001") = TRUE
====

---- CONFIG LibraryStatistics ----
====
