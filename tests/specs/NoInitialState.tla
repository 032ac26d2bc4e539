---- MODULE NoInitialState ----
\* With no initial state everything holds.
\* expect: exit=0 states=0 depth=0
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x \in {}
Next == x' = x
Inv == x > 9
====

---- CONFIG NoInitialState ----
INIT Init NEXT Next INVARIANT Inv
====
