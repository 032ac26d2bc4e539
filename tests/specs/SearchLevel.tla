---- MODULE SearchLevel ----
\* TLCGet("level") in Init, Next, constraints and invariants. The symbolic engine refuses it.
\* expect: explicit.exit=0 explicit.states=15 symbolic.exit=152
EXTENDS Naturals, TLC
VARIABLES x, y
Init == x = TLCGet("level") /\ y = 0
Next == TLCGet("level") = x + y + 1 /\ ((x' = x + 1 /\ y' = y) \/ (x' = x /\ y' = y + 1))
Shallow == TLCGet("level") < 6
Deeper == TLCGet("level")' = TLCGet("level") + 1
Counted == TLCGet("level") = x + y + 1
====

---- CONFIG SearchLevel ----
INIT Init NEXT Next CONSTRAINT Shallow INVARIANT Counted ACTION_CONSTRAINT Deeper
====
