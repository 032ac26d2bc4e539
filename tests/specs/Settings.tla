---- MODULE Settings ----
\* Every way in which a cfg sets or replaces something.
\* expect: exit=0 states=4
EXTENDS Integers, Sequences, FiniteSets, TLC
CONSTANTS Low, Names, Weight(_), Limit
VARIABLE x
None == CHOOSE n : n \notin Nat
Largest == 100
Small == 0..3
Three == 3
ASSUME Low = -2 /\ Names = {{"a"}, {}}
ASSUME Weight(1) = 5 /\ Weight(2) = 7 /\ Limit = 3 /\ Largest = 9 /\ None # 0
Init == x \in Nat
Next == x' = x
====

---- CONFIG Settings ----
INIT Init NEXT Next
CONSTANTS Low = 0 Low = -2 Names = {{"a"}, {}} Weight(1) = 5 Weight(2) = 7 (* a (* nested *) comment *)
  Limit <- Three Largest = 9 None = None Nat <- Small
====
