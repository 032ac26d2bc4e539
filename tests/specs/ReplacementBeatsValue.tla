---- MODULE ReplacementBeatsValue ----
\* `<-` wins over a later `=`, which gets a warning.
\* expect: exit=12 trace=3 warning=effect
EXTENDS Naturals
CONSTANT N
VARIABLE x
Two == 2
Init == x = 0
Next == x' = (x + 1) % 3
Inv == x < N
====

---- CONFIG ReplacementBeatsValue ----
INIT Init NEXT Next INVARIANT Inv CONSTANT N <- Two N = 3
====
