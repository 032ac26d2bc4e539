---- MODULE LibraryCost ----
\* By their plain definitions these would not end.
\* expect: exit=0
EXTENDS Graphs, Combinatorics
Chain == [node |-> 1..3000, edge |-> {<<n, n + 1>> : n \in 1..2999}]
Many == SetToSeq(1..60000)
ASSUME SumSet(1..60000) = 1800030000 /\ FoldLeft(+, 0, Many) = FoldRight(+, Many, 0) /\ IsInjective(Many)
ASSUME Len(SelectSeq(Many, LAMBDA n : n > 5)) = 59995 /\ SortSeq(Many, <) = Many /\ AntiFunction(Many) = Many
ASSUME Cardinality(kSubset(2, 1..300)) = choose(300, 2) /\ Cardinality({pair \in kSubset(2, 1..60) : 1 \in pair}) = 59
ASSUME AreConnectedIn(1, 3000, Chain) /\ ~IsStronglyConnected(Chain)
====

---- CONFIG LibraryCost ----
====
