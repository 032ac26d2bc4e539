---- MODULE NamedReplacements ----
\* The verdict names each replaced definition.
\* expect: exit=0 states=2 constants='{"Nat":"{0, 1}"}' replaced='["Nat = {0, 1}","Step <- Stay"]'
EXTENDS Naturals
VARIABLE x
Step(n) == n + 1
Stay(n) == n
Init == x \in Nat
Next == x' = Step(x)
====

---- CONFIG NamedReplacements ----
INIT Init NEXT Next CONSTANT Nat = {0, 1} Step <- Stay
====
