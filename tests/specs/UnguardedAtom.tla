---- MODULE UnguardedAtom ----
\* An atom that is needed while it has no value is an error, whatever comes later.
\* expect: exit=75 trace=3
EXTENDS Integers
VARIABLE x
Next == x' = (x + 1) % 4
Spec == x = 0 /\ [][Next]_x /\ WF_x(Next)
Later == (x = 1) ~> (1 \div (x - 2) = 1)
====

---- CONFIG UnguardedAtom ----
SPECIFICATION Spec PROPERTY Later
====
