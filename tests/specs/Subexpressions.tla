---- MODULE Subexpressions ----
\* Parts of definitions, by position and by label.
\* expect: exit=0 states=0
EXTENDS Integers, Sequences, FiniteSets, TLC
Facts == /\ 1 > 2
         /\ \A n \in 1..3 : small(n) :: n < 3
         /\ last :: TRUE
Sum(a) == a + 10
THEOREM Named == 2 > 1
ASSUME ~Facts!1 /\ Facts!2!(2) /\ ~Facts!2!(3) /\ Facts!last /\ Facts!small(1) /\ Sum(4)!1 = 4 /\ Named!:
====

---- CONFIG Subexpressions ----
====
