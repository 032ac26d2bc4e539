---- MODULE NeverSettles ----
\* A cycle breaks <>[].
\* expect: exit=13 trace=3 loop=0
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Next == x' = (x + 1) % 3
Spec == x = 0 /\ [][Next]_x /\ WF_x(Next)
Prop == <>[](x # 1)
====

---- CONFIG NeverSettles ----
SPECIFICATION Spec PROPERTY Prop
====
