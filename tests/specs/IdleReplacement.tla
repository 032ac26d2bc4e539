---- MODULE IdleReplacement ----
\* A replacement that reaches nothing gets a warning, and the verdict does not claim it.
\* expect: exit=0 states=2 warning=effect constants={} replaced=null
EXTENDS Integers
VARIABLE x
---- MODULE Base ----
VARIABLE y
Lim == 1
Init == y = 0
Next == y' \in 0..Lim
====
INSTANCE Base WITH y <- x
Five == 5
Inv == x < 3
====

---- CONFIG IdleReplacement ----
INIT Init NEXT Next INVARIANT Inv CONSTANT Lim <- Five
====
