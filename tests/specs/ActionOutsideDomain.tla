---- MODULE ActionOutsideDomain ----
\* An action in a function is still applied only inside its domain.
\* expect: exit=75 trace=3
EXTENDS Naturals
VARIABLE x
Move[n \in 0..1] == x' = n + 1
Init == x = 0
Next == Move[x]
====

---- CONFIG ActionOutsideDomain ----
INIT Init NEXT Next
====
