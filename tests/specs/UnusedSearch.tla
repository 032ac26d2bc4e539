---- MODULE UnusedSearch ----
\* What is never evaluated does not keep the symbolic engine from a spec.
\* expect: exit=0 states=2
EXTENDS Naturals, TLC
VARIABLE x
Init == x = 0
Next == x' = IF x < 2 THEN 1 - x ELSE TLCGet("level")
====

---- CONFIG UnusedSearch ----
INIT Init NEXT Next
====
