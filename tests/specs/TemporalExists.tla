---- MODULE TemporalExists ----
\* Temporal quantification is refused.
\* expect: exit=152
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Next == x' = (x + 1) % 3
Spec == x = 0 /\ [][Next]_x /\ WF_x(Next)
Prop == \EE y : [](x = y)
====

---- CONFIG TemporalExists ----
SPECIFICATION Spec PROPERTY Prop
====
