---- MODULE SubscriptMissesVariable ----
\* A pass, with a warning: a step that leaves x alone may change y at will.
\* expect: exit=0 states=2 warning='misses `y`'
EXTENDS Integers
VARIABLES x, y
Spec == x = 0 /\ y = 0 /\ [][x' = 1 - x /\ y' = y]_x
Still == [](y = 0)
====

---- CONFIG SubscriptMissesVariable ----
SPECIFICATION Spec PROPERTY Still
====
