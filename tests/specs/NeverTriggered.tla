---- MODULE NeverTriggered ----
\* A pass whose premise never holds is flagged.
\* expect: exit=0 warning=never
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Next == x' = (x + 1) % 3
Spec == x = 0 /\ [][Next]_x /\ WF_x(Next)
Prop == x = 8 ~> x = 9
====

---- CONFIG NeverTriggered ----
SPECIFICATION Spec PROPERTY Prop
====
