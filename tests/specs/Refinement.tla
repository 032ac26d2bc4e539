---- MODULE Refinement ----
\* An instance's ENABLED treats a mapped variable as its own.
\* expect: exit=0 states=5
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Next == x < 4 /\ x' = x + 1
Spec == x = 0 /\ [][Next]_x /\ WF_x(Next)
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

---- CONFIG Refinement ----
SPECIFICATION Spec PROPERTY Refines CHECK_DEADLOCK FALSE
====
