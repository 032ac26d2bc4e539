---- MODULE Stuttering ----
\* With no fairness a behaviour may stop at once.
\* expect: exit=13 trace=1 loop=0
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Next == x' = (x + 1) % 3
Spec == x = 0 /\ [][Next]_x
Prop == <>(x = 1)
====

---- CONFIG Stuttering ----
SPECIFICATION Spec PROPERTY Prop
====
