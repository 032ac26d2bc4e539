---- MODULE FiniteSetsExt ----
EXTENDS Integers, FiniteSets, Folds, Functions

FoldSet(Combine(_, _), start, set) == FoldFunctionOnSet(Combine, start, [item \in set |-> item], set)
ReduceSet(Combine(_, _), set, start) == FoldSet(Combine, start, set)
SumSet(set) == FoldSet(+, 0, set)
ProductSet(set) == FoldSet(LAMBDA item, sofar : item * sofar, 1, set)
MapThenSumSet(Image(_), set) == FoldSet(LAMBDA item, sofar : Image(item) + sofar, 0, set)
FlattenSet(sets) == UNION sets
SymDiff(left, right) == (left \cup right) \ (left \cap right)
Quantify(set, Holds(_)) == Cardinality({item \in set : Holds(item)})
kSubset(size, set) == {part \in SUBSET set : Cardinality(part) = size}
Max(set) == CHOOSE top \in set : \A item \in set : item <= top
Min(set) == CHOOSE bottom \in set : \A item \in set : bottom <= item
Choices(sets) == {Range(pick) : pick \in {fun \in [sets -> UNION sets] : \A set \in sets : fun[set] \in set}}
ChooseUnique(set, Holds(_)) == CHOOSE one \in set : {item \in set : Holds(item)} = {one}
====
