---- MODULE LevelViolation ----
\* An invariant on the level gives a trace of that length.
\* expect: explicit.exit=12 explicit.trace=4 symbolic.exit=152
EXTENDS Naturals, TLC
VARIABLE x
Init == x = 0
Next == x' \in {x + 1, x + 2}
Early == x >= 0 /\ TLCGet("level") < 4
====

---- CONFIG LevelViolation ----
INIT Init NEXT Next INVARIANT Early
====
