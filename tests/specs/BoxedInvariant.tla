---- MODULE BoxedInvariant ----
\* []P is an invariant, also under a quantifier.
\* expect: exit=12 trace=3 violated=Prop
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Next == x' = (x + 1) % 3
Spec == x = 0 /\ [][Next]_x /\ WF_x(Next)
Prop == \A n \in {2, 7} : [](x # n)
====

---- CONFIG BoxedInvariant ----
SPECIFICATION Spec PROPERTY Prop
====
