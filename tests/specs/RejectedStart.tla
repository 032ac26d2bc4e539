---- MODULE RejectedStart ----
\* An initial state outside the constraint is checked too.
\* expect: exit=12 trace=1
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x \in 0..5000
Next == x' = x
Small == x < 3
Inv == x # 4321
====

---- CONFIG RejectedStart ----
INIT Init NEXT Next CONSTRAINT Small INVARIANT Inv
====
