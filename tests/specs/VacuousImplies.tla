---- MODULE VacuousImplies ----
\* A premise under [] that is never true gets a warning.
\* expect: exit=0 states=3 warning=vacuously
EXTENDS Integers
VARIABLE x
Next == x' = (x + 1) % 3
Spec == x = 0 /\ [][Next]_x /\ WF_x(Next)
Responds == [](x = 7 => <>(x = 9))
====

---- CONFIG VacuousImplies ----
SPECIFICATION Spec PROPERTY Responds
====
