---- MODULE Overflow ----
\* Overflow is an error, never a wrap.
\* expect: exit=75 trace=31
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = 1
Next == x' = 2 * x
====

---- CONFIG Overflow ----
INIT Init NEXT Next
====
