---- MODULE ConstraintIsNoDeadlock ----
\* A step that a constraint rejects is still a successor.
\* expect: exit=0 states=3 depth=3
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = 0
Next == x' = x + 1
Small == x < 3
====

---- CONFIG ConstraintIsNoDeadlock ----
INIT Init NEXT Next CONSTRAINT Small
====
