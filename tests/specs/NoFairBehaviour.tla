---- MODULE NoFairBehaviour ----
\* A pass with no fair behaviour is flagged.
\* expect: exit=0 warning=fair
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Next == x' = (x + 1) % 3
Spec == x = 0 /\ [][Next]_x /\ WF_x(x' = 7)
Prop == <>(x = 9)
====

---- CONFIG NoFairBehaviour ----
SPECIFICATION Spec PROPERTY Prop
====
