---- MODULE Community ----
\* The built-in community modules.
\* expect: exit=0 states=0
EXTENDS Integers, Sequences, FiniteSetsExt, SequencesExt, Bags, BagsExt, Bitwise
ASSUME Max({1, 5}) = 5 /\ Min({1, 5}) = 1 /\ SumSet(1..4) = 10 /\ ProductSet(1..4) = 24
ASSUME kSubset(2, 1..3) = {{1, 2}, {1, 3}, {2, 3}} /\ SymDiff({1, 2}, {2, 3}) = {1, 3}
ASSUME Quantify(1..5, LAMBDA n : n > 3) = 2 /\ Choices({{1, 2}, {3}}) = {{1, 3}, {2, 3}}
ASSUME Range(<<4, 4>>) = {4} /\ AntiFunction(<<2, 3, 1>>) = <<3, 1, 2>> /\ ~IsInjective(<<4, 4>>)
ASSUME FoldFunction(+, 0, <<1, 2>>) = 3 /\ Cardinality(Bijection(1..3, 1..3)) = 6
ASSUME MapThenFoldSet(+, 0, LAMBDA n : n * n, Min, 1..3) = 14
ASSUME FoldLeft(-, 10, <<1, 2>>) = 7 /\ FoldRight(-, <<1, 2>>, 10) = 9 /\ FlattenSeq(<<<<1>>, <<2, 3>>>>) = <<1, 2, 3>>
ASSUME SetToSeq({2, 1}) = <<1, 2>> /\ SetToSeqs({1, 2}) = {<<1, 2>>, <<2, 1>>} /\ SetToSortSeq(1..3, >) = <<3, 2, 1>>
ASSUME RemoveAt(<<1, 2, 3>>, 2) = <<1, 3>> /\ InsertAt(<<1, 3>>, 2, 2) = <<1, 2, 3>> /\ Reverse(<<1, 2>>) = <<2, 1>>
ASSUME Front(<<1, 2>>) = <<1>> /\ Last(<<1, 2>>) = 2 /\ RemoveFirst(<<1, 2, 1>>, 1) = <<2, 1>>
ASSUME IsPrefix(<<1>>, <<1, 2>>) /\ IsSuffix(<<2>>, <<1, 2>>) /\ LongestCommonPrefix({<<1, 2>>, <<1, 3>>}) = <<1>>
ASSUME Cardinality(BoundedSeq({1, 2}, 2)) = 7 /\ Zip(<<1, 2>>, <<3>>) = <<<<1, 3>>>>
ASSUME (6 & 3) = 2 /\ (6 | 3) = 7 /\ (6 ^^ 3) = 5 /\ Not(5) = 2 /\ shiftR(12, 2) = 3
Two == BagAdd(SetToBag({1, 2}), 1)
ASSUME Two = <<2, 1>> /\ BagRemove(Two, 2) = <<2>> /\ BagCardinality(Two) = 3 /\ SumBag(Two) = 4
ASSUME Cardinality(SubBag(Two)) = 6 /\ BagOfAll(LAMBDA n : 0, Two) = (0 :> 3) /\ SetToBag({1}) \sqsubseteq Two
ASSUME BagUnion({Two, SetToBag({2})}) = <<2, 2>> /\ IsABag(Two) /\ Two (-) Two = EmptyBag
====

---- CONFIG Community ----
====
