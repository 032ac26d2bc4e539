---- MODULE EndlessModel ----
\* A property that a finite behaviour breaks is found although the states never end.
\* expect: exit=13 trace=4 loop=3
EXTENDS Naturals
VARIABLES ticks, lamp
Spec == ticks = 0 /\ lamp = FALSE /\ [][ticks' = ticks + 1 /\ lamp' = ~lamp]_<<ticks, lamp>>
Once == [](lamp => [](~lamp => []~lamp))
====

---- CONFIG EndlessModel ----
SPECIFICATION Spec PROPERTY Once
====
