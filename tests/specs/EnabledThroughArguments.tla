---- MODULE EnabledThroughArguments ----
\* An argument from outside an instance is already substituted; one from inside is not.
\* expect: exit=0 states=2
EXTENDS Integers
VARIABLE x
Init == x = 0
Next == x' = 1 - x
I == INSTANCE Inner WITH a <- x
J == INSTANCE Inner WITH a <- 2 * x
Inv == /\ I!AlongWith(x' = 1) /\ I!AlongWith(I!Set(1))
       /\ J!ByHelper
====

---- MODULE Helper ----
Can(A) == ENABLED A
====

---- MODULE Inner ----
EXTENDS Helper
VARIABLE a
Set(n) == a' = n
AlongWith(A) == ENABLED (A /\ Set(2))
ByHelper == Can(Set(3))
====

---- CONFIG EnabledThroughArguments ----
INIT Init NEXT Next INVARIANT Inv
====
