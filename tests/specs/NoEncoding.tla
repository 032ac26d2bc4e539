---- MODULE NoEncoding ----
\* An action too large to encode is learned from the states.
\* expect: exit=0 states=6
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = 1
Next == \E f \in [1..(x % 2) + 15 -> BOOLEAN] : (\A i \in DOMAIN f : f[i]) /\ x' = (x + 1) % 6
Grows == [][x' # x]_x
====

---- CONFIG NoEncoding ----
INIT Init NEXT Next PROPERTY Grows
====
