---- MODULE AsksAboutTlc ----
\* Specs that use action composition ask whether it is switched on.
\* expect: explicit.exit=0 explicit.states=2 symbolic.exit=152
EXTENDS Naturals, TLC
ASSUME TLCGet("-Dtlc2.tool.impl.Tool.cdot") = "true"
VARIABLE x
Init == x = 0
Next == x' = 1 - x
Unnamed == x \in {0, 1} /\ TLCGet("action").name = "UnnamedAction"
====

---- CONFIG AsksAboutTlc ----
INIT Init NEXT Next INVARIANT Unnamed
====
