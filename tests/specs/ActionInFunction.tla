---- MODULE ActionInFunction ----
\* The body of a function may be an action, or part of Init.
\* expect: exit=0 states=8 symbolic.concrete_states=0
EXTENDS Naturals
VARIABLES x, y
Start[n \in Nat] == x = n /\ y = 0
Move[d \in {1, 2}] == x' = (x + d) % 4
Flip[a \in {0, 1}] == [b \in {0, 1} |-> y = a /\ y' = b]
Init == Start[0]
Next == \E d \in {1, 2} : Move[d] /\ Flip[y][d - 1]
====

---- CONFIG ActionInFunction ----
INIT Init NEXT Next
====
