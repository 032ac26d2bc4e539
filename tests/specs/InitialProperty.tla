---- MODULE InitialProperty ----
\* A state predicate as a property speaks of initial states.
\* expect: exit=13 trace=1
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Next == x' = (x + 1) % 3
Spec == x = 0 /\ [][Next]_x /\ WF_x(Next)
Prop == x = 1 /\ []<>(x = 0)
====

---- CONFIG InitialProperty ----
SPECIFICATION Spec PROPERTY Prop
====
