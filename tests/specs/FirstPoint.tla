---- MODULE FirstPoint ----
\* Of two values for one point of an operator the first counts.
\* expect: exit=0 warning=effect
CONSTANT F(_)
ASSUME F(1) = 5 /\ F(2) = 6
====

---- CONFIG FirstPoint ----
CONSTANT F(1) = 5 F(2) = 6 F(1) = 7
====
