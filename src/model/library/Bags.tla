---- MODULE Bags ----
\* A bag maps each of its items to a positive count.
EXTENDS TLC
LOCAL INSTANCE Naturals
LOCAL Fun == INSTANCE Functions

EmptyBag == <<>>
IsABag(bag) == \A item \in DOMAIN bag : bag[item] \in Nat \ {0}
BagToSet(bag) == DOMAIN bag
SetToBag(set) == [item \in set |-> 1]
BagIn(item, bag) == item \in DOMAIN bag
CopiesIn(item, bag) == IF item \in DOMAIN bag THEN bag[item] ELSE 0
BagCardinality(bag) == Fun!SumFunction(bag)

left (+) right == [item \in DOMAIN left \cup DOMAIN right |-> CopiesIn(item, left) + CopiesIn(item, right)]
left (-) right ==
  [item \in {kept \in DOMAIN left : left[kept] > CopiesIn(kept, right)} |-> left[item] - CopiesIn(item, right)]
left \sqsubseteq right == \A item \in DOMAIN left : left[item] <= CopiesIn(item, right)
BagUnion(bags) == Fun!FoldFunction(LAMBDA bag, sofar : bag (+) sofar, EmptyBag, [bag \in bags |-> bag])

SubBag(bag) ==
  LET Extend(item, parts) == parts \cup {(item :> count) @@ part : count \in 1..bag[item], part \in parts}
  IN  Fun!FoldFunction(Extend, {EmptyBag}, [item \in DOMAIN bag |-> item])
BagOfAll(Image(_), bag) ==
  [image \in {Image(item) : item \in DOMAIN bag} |->
     Fun!SumFunctionOnSet(bag, {item \in DOMAIN bag : Image(item) = image})]
====
