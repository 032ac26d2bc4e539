---- MODULE BagsExt ----
LOCAL INSTANCE Bags
LOCAL INSTANCE Integers

BagAdd(bag, item) == bag (+) SetToBag({item})
BagRemove(bag, item) == bag (-) SetToBag({item})
BagRemoveAll(bag, item) == [kept \in DOMAIN bag \ {item} |-> bag[kept]]

MapThenFoldBag(Combine(_, _), start, Image(_), Pick(_), bag) ==
  LET RECURSIVE Over(_)
      Over(rest) == IF DOMAIN rest = {} THEN start
                    ELSE LET item == Pick(DOMAIN rest) IN Combine(Image(item), Over(BagRemove(rest, item)))
  IN  Over(bag)
FoldBag(Combine(_, _), start, bag) ==
  MapThenFoldBag(Combine, start, LAMBDA item : item, LAMBDA items : CHOOSE item \in items : TRUE, bag)
SumBag(bag) == FoldBag(+, 0, bag)
ProductBag(bag) == FoldBag(LAMBDA item, sofar : item * sofar, 1, bag)
====
