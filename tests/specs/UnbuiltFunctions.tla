---- MODULE UnbuiltFunctions ----
\* A function on an infinite domain can be updated, held and passed on, and then applied.
\* expect: exit=0 states=3
EXTENDS Integers
Successor == [n \in Nat |-> n + 1]
Updated == [Successor EXCEPT ![2] = 7, ![3] = @ + 10]
Sums[n \in Nat] == [m \in Nat |-> n + m]
Held == [inside |-> <<Successor>>]
ASSUME Updated[2] = 7 /\ Updated[3] = 14 /\ Updated[4] = 5 /\ DOMAIN Updated = Nat /\ 3 \in DOMAIN Updated
ASSUME Sums[1][2] = 3 /\ [Sums EXCEPT ![1] = <<9>>][2][2] = 4 /\ Held.inside[1][8] = 9
ASSUME (IF TRUE THEN Successor ELSE <<>>)[3] = 4
VARIABLE x
Init == x = 0
Next == x' = [[n \in Nat |-> n + 1] EXCEPT ![2] = 0][x]
====

---- CONFIG UnbuiltFunctions ----
INIT Init NEXT Next
====
