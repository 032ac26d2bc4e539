---- MODULE View ----
\* A VIEW needs the explicit engine.
\* expect: explicit.exit=0 explicit.states=2 symbolic.exit=152
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLES x, steps
Init == x = 0 /\ steps = 0
Next == x' = 1 - x /\ steps' = steps + 1
Visible == x
====

---- CONFIG View ----
INIT Init NEXT Next VIEW Visible
====
