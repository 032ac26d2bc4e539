---- MODULE TLCExt ----
\* The operators that do not depend on TLC's search. The others are refused when evaluated.
AssertEq(left, right) == left = right
TLCNoOp(value) == value
TLCCache(value, key) == value
TLCEvalDefinition(value) == value
====
