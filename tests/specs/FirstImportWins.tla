---- MODULE FirstImportWins ----
\* Of two imported definitions of a name the first counts, even if it is the library's.
\* expect: exit=0 warning=hidden
EXTENDS Early, FiniteSetsExt, Late
ASSUME Min({1, 2}) = 77 /\ Max({1, 2}) = 2
====

---- MODULE Early ----
Min(set) == 77
====

---- MODULE Late ----
Max(set) == 99
====

---- CONFIG FirstImportWins ----
====
