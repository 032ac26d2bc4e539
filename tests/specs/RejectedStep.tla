---- MODULE RejectedStep ----
\* The end of a step that an ACTION_CONSTRAINT rejects is checked, but not counted.
\* expect: exit=12 trace=2 violated=Inv
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = 0
Next == x' \in {1, 5}
Gentle == x' <= x + 1
Inv == x # 5
====

---- CONFIG RejectedStep ----
INIT Init NEXT Next ACTION_CONSTRAINT Gentle INVARIANT Inv
====
