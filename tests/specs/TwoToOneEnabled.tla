---- MODULE TwoToOneEnabled ----
\* ENABLED binds an instance's variables before two of them become one.
\* expect: exit=0 states=3
EXTENDS Integers
VARIABLE x
Init == x = 0
Next == x' = (x + 1) % 3
Direct == INSTANCE Pair WITH a <- x, b <- x
Through(v) == INSTANCE Pair WITH a <- v, b <- v
Nested == INSTANCE Outer WITH c <- x, d <- x
Inv == /\ Direct!Splits /\ ~ENABLED Direct!Split
       /\ Through(x)!Splits /\ Through(x + 1)!Splits
       /\ Nested!Merged!Splits /\ Nested!ApartSplits /\ ~Nested!MergedSplits
====

---- MODULE Pair ----
VARIABLES a, b
Split == a' = 1 /\ b' = 2
Splits == ENABLED Split
====

---- MODULE Outer ----
VARIABLES c, d
Merged == INSTANCE Pair WITH a <- c, b <- c
Apart == INSTANCE Pair WITH a <- c, b <- d
MergedSplits == ENABLED Merged!Split
ApartSplits == ENABLED Apart!Split
====

---- CONFIG TwoToOneEnabled ----
INIT Init NEXT Next INVARIANT Inv
====
