---- MODULE DoublePrime ----
\* A level error is refused wherever it stands.
\* expect: exit=150
EXTENDS Integers
VARIABLE x
Init == x = 0
Next == x' = x
Unused == Next'
====

---- CONFIG DoublePrime ----
INIT Init NEXT Next
====
