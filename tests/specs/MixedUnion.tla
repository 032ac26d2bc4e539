---- MODULE MixedUnion ----
\* A value is in a union if it is in one part, whatever the kind of the others.
\* expect: exit=0 states=9 symbolic.concrete_states=0
EXTENDS Integers
VARIABLE x
Init == x = [i \in 0..1 |-> -1]
Next == \E i, n \in 0..1 : x' = [x EXCEPT ![i] = [id |-> n]]
Inv == x \in [0..1 -> [id : 0..1] \union {-1}]
====

---- CONFIG MixedUnion ----
INIT Init NEXT Next INVARIANT Inv
====
