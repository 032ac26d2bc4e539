---- MODULE Instances ----
\* Named, parameterised and LET instances, of a module later in the file.
\* expect: exit=0 states=12
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLES a, b
A == INSTANCE Counter WITH n <- a, Top <- 2
B(limit) == INSTANCE Counter WITH n <- b, Top <- limit
Start == "no clash with a LOCAL"
Init == A!Init /\ B(0)!Init
Next == \/ A!Tick /\ UNCHANGED b
        \/ \E Top \in {1, 3} : LET C == INSTANCE Counter WITH n <- b IN C!Tick /\ B(3)!Tick /\ UNCHANGED a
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

---- CONFIG Instances ----
INIT Init NEXT Next CHECK_DEADLOCK FALSE
====
