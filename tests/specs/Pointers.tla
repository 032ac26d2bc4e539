---- MODULE Pointers ----
\* Recursion that ends only in reachable states.
\* expect: exit=0 states=6
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init == x = <<0, 0, 0>>
Next == \E i \in 1..3, j \in 0..2 : j < i /\ x' = [x EXCEPT ![i] = j]
RECURSIVE Height(_)
Height(i) == IF i = 0 THEN 0 ELSE 1 + Height(x[i])
Inv == Height(3) <= 3
====

---- CONFIG Pointers ----
INIT Init NEXT Next INVARIANT Inv
====
