---- MODULE StoredSets ----
\* A variable can hold an infinite set, and equal ones make one state.
\* expect: exit=0 states=4
EXTENDS Integers, Sequences
CONSTANT None
VARIABLE s
Init == s = Nat
Next == s' \in {s \ {0}, s \cup {0}, s \cup {None}}
Inv == 1 \in s /\ -1 \notin s /\ s \subseteq Int \cup {None}
====

---- CONFIG StoredSets ----
INIT Init NEXT Next INVARIANT Inv CONSTANT None = None
====
