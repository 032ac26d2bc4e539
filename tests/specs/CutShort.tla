---- MODULE CutShort ----
\* A pass under a constraint that cuts behaviours is flagged.
\* expect: exit=0 warning=constraint
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Next == x' = (x + 1) % 3
Spec == x = 0 /\ [][Next]_x /\ WF_x(Next)
Prop == <>(x = 2)
Small == x < 2
====

---- CONFIG CutShort ----
SPECIFICATION Spec PROPERTY Prop CONSTRAINT Small
====
