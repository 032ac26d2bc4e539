---- MODULE SearchLevel ----
\* What depends on TLC's own search is refused, never passed.
\* expect: exit=152
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = 0
Next == TLCGet("level") < 3 /\ x' = x + 1
====

---- CONFIG SearchLevel ----
INIT Init NEXT Next
====
