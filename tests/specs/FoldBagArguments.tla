---- MODULE FoldBagArguments ----
\* FoldBag passes the result so far first, so this counts the items.
\* expect: exit=12 trace=4
EXTENDS Naturals, Bags, BagsExt
VARIABLE bag
Init == bag = EmptyBag
Next == bag' = BagAdd(bag, 0)
Inv == FoldBag(LAMBDA sofar, item : sofar + 1, 0, bag) < 3
====

---- CONFIG FoldBagArguments ----
INIT Init NEXT Next INVARIANT Inv
====
