---- MODULE SetsInRecords ----
\* A record of infinite sets serves as types, and stays encoded.
\* expect: exit=12 trace=4
EXTENDS Integers, Sequences
VARIABLE x
Types == [count |-> Nat \ {5}, log |-> Seq({n \in Nat : n < 4})]
Init == x = 0
Next == x' = (x + 1) % 8
Inv == x \in Types.count /\ <<x + 1>> \in Types.log
====

---- CONFIG SetsInRecords ----
INIT Init NEXT Next INVARIANT Inv
====
