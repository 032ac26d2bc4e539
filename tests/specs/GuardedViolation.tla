---- MODULE GuardedViolation ----
\* A guarded property can still be violated.
\* expect: exit=13
EXTENDS Sequences
VARIABLE q
Next == q' = IF q = <<>> THEN <<1>> ELSE <<>>
Spec == q = <<>> /\ [][Next]_q /\ WF_q(Next)
Stays == [](q # <<>> => (Head(q) = 1 => [](q # <<>>)))
====

---- CONFIG GuardedViolation ----
SPECIFICATION Spec PROPERTY Stays
====
