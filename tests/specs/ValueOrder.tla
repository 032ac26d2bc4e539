---- MODULE ValueOrder ----
\* CHOOSE takes the least element in TLC's order.
\* expect: exit=0 states=0
EXTENDS Integers, Sequences, FiniteSets, TLC
CONSTANT Models
First(S) == CHOOSE e \in S : TRUE
ASSUME First({"zq", "aq"}) = "zq" /\ First({TRUE, FALSE}) = FALSE /\ First({3, -1}) = -1
ASSUME First({{1, 2}, {3}}) = {3} /\ First({<<1, 2>>, <<9>>}) = <<9>>
ASSUME First(Models \cup {1}) \in Models /\ ToString(First(Models)) = "second"
ASSUME <<1, "a">> # <<2, 2>> /\ [a |-> 1] # [b |-> "x"] /\ [a |-> 1] # <<>> /\ First(Models) \notin Nat
ASSUME [i \in 1..2 |-> i] = <<1, 2>> /\ [k \in {"a"} |-> 1] = [a |-> 1] /\ [i \in {} |-> 0] = <<>>
====

---- CONFIG ValueOrder ----
CONSTANT Models = {second, first}
====
