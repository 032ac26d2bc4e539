---- MODULE TraceSoFar ----
\* Trace holds the states that lead to the present one.
\* expect: explicit.exit=12 explicit.trace=4 symbolic.exit=152
EXTENDS Naturals, TLCExt
VARIABLE x
Init == x = 0
Next == x' \in {x + 1, x + 2}
Inv == Trace # <<[x |-> 0], [x |-> 2], [x |-> 4], [x |-> 6]>>
====

---- CONFIG TraceSoFar ----
INIT Init NEXT Next INVARIANT Inv
====
