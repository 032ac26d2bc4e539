---- MODULE EnabledAfterStep ----
\* A primed ENABLED reads what the ENABLED around it gave to an instance's variables.
\* expect: exit=0 states=2
EXTENDS Integers
VARIABLE x
Init == x = 0
Next == x' = 1 - x
---- MODULE Inner ----
VARIABLE a
Then(n) == ENABLED (a' = n /\ (ENABLED (a = 7 /\ a' = 0))')
====
I == INSTANCE Inner WITH a <- x + 1
Inv == I!Then(7) /\ ~I!Then(8)
====

---- CONFIG EnabledAfterStep ----
INIT Init NEXT Next INVARIANT Inv
====
