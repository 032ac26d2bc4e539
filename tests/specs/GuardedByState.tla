---- MODULE GuardedByState ----
\* A guard on the state protects what follows it, there and later.
\* expect: exit=0 states=2
EXTENDS Sequences
VARIABLE q
Next == q' = IF q = <<>> THEN <<1>> ELSE <<>>
Spec == q = <<>> /\ [][Next]_q /\ WF_q(Next)
Now == [](q # <<>> => (Head(q) = 1 => <>(q = <<>>)))
Later == (q # <<>>) ~> (Head(q) = 1)
Cased == [](CASE q = <<>> -> <>(q # <<>>) [] Head(q) = 1 -> <>(q = <<>>))
====

---- CONFIG GuardedByState ----
SPECIFICATION Spec PROPERTY Now Later Cased
====
