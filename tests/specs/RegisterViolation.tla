---- MODULE RegisterViolation ----
\* A violation that depends on a register has its trace.
\* expect: explicit.exit=12 explicit.trace=4 symbolic.exit=152
EXTENDS Naturals, TLC
VARIABLE x
Init == x = 0 /\ TLCSet(0, 0)
Next == TLCSet(0, TLCGet(0) + 1) /\ x' = x + TLCGet(0)
Few == TLCGet(0) < 3
====

---- CONFIG RegisterViolation ----
INIT Init NEXT Next INVARIANT Few
====
