---- MODULE FirstArm ----
\* CASE takes the first true arm, in actions too.
\* expect: exit=0 states=2
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = 0
Next == CASE x >= 0 -> x' = 1 [] x = 0 -> x' = 2
====

---- CONFIG FirstArm ----
INIT Init NEXT Next
====
