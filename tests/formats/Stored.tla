---- MODULE Stored ----
\* Its lasso has a value of every kind.
EXTENDS Integers, TLC
CONSTANT Id
VARIABLES on, all
Init == on = FALSE /\ all = [number |-> -1, text |-> "a", items |-> <<Id, {1, 2}>>, table |-> (0 :> {})]
Next == on' = ~on /\ UNCHANGED all
Spec == Init /\ [][Next]_<<on, all>> /\ WF_on(Next)
Settles == <>[]on
====

---- CONFIG Stored ----
CONSTANT Id = id
SPECIFICATION Spec
PROPERTY Settles
====
