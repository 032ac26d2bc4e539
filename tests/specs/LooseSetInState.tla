---- MODULE LooseSetInState ----
\* Nor is a set kept in a state if another form could be the same set.
\* expect: exit=152
EXTENDS Naturals
VARIABLE s
Init == s = {n \in Nat : n % 2 = 0}
Next == UNCHANGED s
====

---- CONFIG LooseSetInState ----
INIT Init NEXT Next
====
