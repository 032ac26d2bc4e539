---- MODULE UnbuiltFunctionInState ----
\* No state can hold one, and the search for another way to its value ends.
\* expect: exit=152
EXTENDS Integers
Deep[k \in Nat] == IF k = 0 THEN [n \in Nat |-> n] ELSE <<Deep[k - 1]>>[1]
VARIABLE x
Init == x = Deep[60]
Next == UNCHANGED x
====

---- CONFIG UnbuiltFunctionInState ----
INIT Init NEXT Next
====
