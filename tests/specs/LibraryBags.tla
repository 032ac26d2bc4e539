---- MODULE LibraryBags ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS Bags, BagsExt, Integers, TLC
ASSUME IsABag(1) = FALSE
ASSUME IsABag(<<0>>) = FALSE
ASSUME IsABag(<<"a">>) = FALSE
ASSUME IsABag([a |-> 1]) = TRUE
ASSUME BagIn(1, <<0>>) = FALSE
ASSUME CopiesIn(2, <<1>>) = 0
ASSUME BagUnion({}) = <<>>
ASSUME SubBag(<<2>>) = {<<>>, <<1>>, <<2>>}
ASSUME (<<0>> \sqsubseteq <<>>) = TRUE
ASSUME <<1>> (-) <<3>> = <<>>
ASSUME FoldBag(LAMBDA a, b : a * 10 + b, 0, <<2,1>>) = 112
ASSUME MapThenFoldBag(LAMBDA a, b : a * 3 + b, 1, LAMBDA x : x + 1, LAMBDA s : 2, <<2,1>>) = 70
ASSUME SumBag(<<>>) = 0
ASSUME ProductBag(<<1,3>>) = 8
ASSUME BagRemoveAll(<<1,2>>, 1) = (2 :> 2)
ASSUME BagAdd(<<>>, "a") = [a |-> 1]
ASSUME BagRemove(<<2>>, 5) = <<2>>
====

---- CONFIG LibraryBags ----
====
