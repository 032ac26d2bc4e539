---- MODULE LibraryDyadicRationals ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS DyadicRationals, Integers, TLC
ASSUME Half([num |-> 0, den |-> 4]) = [num |-> 0, den |-> 1]
ASSUME Half([num |-> -2, den |-> 4]) = [num |-> -1, den |-> 4]
ASSUME Add(One, Half(One)) = [num |-> 3, den |-> 2]
ASSUME Add(Half(One), Zero) = [num |-> 1, den |-> 2]
ASSUME PrettyPrint(Half(One)) = "1/2"
ASSUME PrettyPrint(One) = "1"
ASSUME IsDyadicRational([num |-> 1, den |-> 6]) = FALSE
ASSUME IsDyadicRational(Half(One)) = TRUE
====

---- CONFIG LibraryDyadicRationals ----
====
