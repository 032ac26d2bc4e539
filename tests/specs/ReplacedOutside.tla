---- MODULE ReplacedOutside ----
\* A replacement of an imported name leaves uses inside the instance alone.
\* expect: exit=0 states=5
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE n
Two == 2
INSTANCE Counter WITH Top <- 4
ASSUME Stride = 2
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

---- CONFIG ReplacedOutside ----
SPECIFICATION Spec CHECK_DEADLOCK FALSE CONSTANT Stride <- Two
====
