---- MODULE LibraryFunctions ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS Functions, Integers, TLC
ASSUME AntiFunction([a |-> 1, b |-> 2]) = <<"a", "b">>
ASSUME IsInjective([i \in {"a","b"} |-> 1]) = FALSE
ASSUME FoldFunctionOnSet(+, 23, [n \in Nat |-> n], {1,2}) = 26
ASSUME FoldFunction(LAMBDA a, b : b * 10 + a, 0, [b |-> 1, a |-> 2]) = 21
ASSUME Inverse(<<2,2>>, 1..2, 1..3) = <<1, 1, 1>>
ASSUME Pointwise(<<1>>, <<2,3>>, +) = <<3>>
ASSUME IsRestriction(<<1>>, <<1,2>>) = TRUE
ASSUME RestrictValues(<<1,2>>, LAMBDA v : v > 1) = (2 :> 2)
ASSUME Injection({1,2},{3,4}) = {<<3, 4>>, <<4, 3>>}
ASSUME Surjection({1,2},{3}) = {<<3, 3>>}
ASSUME ExistsBijection({},{}) = TRUE
ASSUME ExistsSurjection({1},{1,2}) = FALSE
====

---- CONFIG LibraryFunctions ----
====
