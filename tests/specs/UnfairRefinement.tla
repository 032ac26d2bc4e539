---- MODULE UnfairRefinement ----
\* Without fairness the abstract fairness does not follow.
\* expect: exit=13 violated=Refines
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Next == x < 4 /\ x' = x + 1
Spec == x = 0 /\ [][Next]_x
Half == INSTANCE Counter WITH n <- x \div 2, Top <- 2
Refines == Half!Spec
====

---- MODULE Counter ----
LOCAL INSTANCE Naturals
CONSTANT Top
VARIABLE n
LOCAL Start == 0
Stride == 1
Init == n = Start
Tick == n < Top /\ n' = n + Stride
Spec == Init /\ [][Tick]_n /\ WF_n(Tick)
====

---- CONFIG UnfairRefinement ----
SPECIFICATION Spec PROPERTY Refines CHECK_DEADLOCK FALSE
====
