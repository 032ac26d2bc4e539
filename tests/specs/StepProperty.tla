---- MODULE StepProperty ----
\* [][A]_v is checked on every step.
\* expect: exit=13 trace=4
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Next == x' = (x + 1) % 3
Spec == x = 0 /\ [][Next]_x /\ WF_x(Next)
Prop == [][x' > x]_x
====

---- CONFIG StepProperty ----
SPECIFICATION Spec PROPERTY Prop
====
