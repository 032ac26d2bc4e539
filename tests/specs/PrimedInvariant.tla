---- MODULE PrimedInvariant ----
\* An invariant with a prime is refused, even if the prime is never reached.
\* expect: exit=151
EXTENDS Integers
VARIABLE x
Init == x = 0
Next == x' = (x + 1) % 3
Later(v) == v'
Inv == x < 3 \/ Later(x) = 1
====

---- CONFIG PrimedInvariant ----
INIT Init NEXT Next INVARIANT Inv
====
