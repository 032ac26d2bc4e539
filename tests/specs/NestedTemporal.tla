---- MODULE NestedTemporal ----
\* Nested temporal operators need the tableau.
\* expect: exit=0 states=3
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Next == x' = (x + 1) % 3
Spec == x = 0 /\ [][Next]_x /\ WF_x(Next)
Prop == [](x = 0 => <>(x = 1 /\ <>(x = 2))) /\ (\E n \in 2..3 : []<>(x = n)) /\ ~<>[](x = 0)
====

---- CONFIG NestedTemporal ----
SPECIFICATION Spec PROPERTY Prop
====
