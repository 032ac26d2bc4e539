---- MODULE Unassigned ----
\* An action must give every variable a value.
\* expect: exit=75 trace=2
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLES x, y
Init == x = 0 /\ y = 0
Next == x' = 1 /\ (x = 0 => y' = y)
====

---- CONFIG Unassigned ----
INIT Init NEXT Next
====
