---- MODULE GuardedFairness ----
\* So does a guard on the first state in fairness.
\* expect: exit=0 states=3
EXTENDS Integers
VARIABLES d, x
Step == x = 0 /\ x' = 2 \div d /\ d' = d
Spec == d \in 0..1 /\ x = 0 /\ [][d # 0 /\ Step]_<<d, x>> /\ (d # 0 => WF_x(Step))
Ends == d = 1 => <>(x = 2)
====

---- CONFIG GuardedFairness ----
SPECIFICATION Spec PROPERTY Ends CHECK_DEADLOCK FALSE
====
