---- MODULE ReplacedInside ----
\* A replacement with [Module] reaches uses inside an instance.
\* expect: exit=0 states=3
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE n
Two == 2
INSTANCE Counter WITH Top <- 4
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

---- CONFIG ReplacedInside ----
SPECIFICATION Spec CHECK_DEADLOCK FALSE CONSTANT Stride <- [Counter] Two
====
