---- MODULE PowersetInclusion ----
\* Inclusion of vast sets that depend on the state.
\* expect: exit=12 trace=3
EXTENDS Naturals
VARIABLE n
Init == n = 39
Next == n' = n + 1
Inv == SUBSET (1..n) \subseteq SUBSET (1..40)
====

---- CONFIG PowersetInclusion ----
INIT Init NEXT Next INVARIANT Inv
====
