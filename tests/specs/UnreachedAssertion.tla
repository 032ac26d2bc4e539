---- MODULE UnreachedAssertion ----
\* An Assert or an error in a state that is never reached does no harm.
\* expect: exit=0 states=3
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = 0
Next == Assert(x # 3, "odd") /\ 6 \div (x - 1) # 7 /\ x' = (x + 2) % 6
====

---- CONFIG UnreachedAssertion ----
INIT Init NEXT Next
====
