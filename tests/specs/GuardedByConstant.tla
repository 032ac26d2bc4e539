---- MODULE GuardedByConstant ----
\* A constant guard keeps a property or fairness from what it does not apply to.
\* expect: exit=0 states=2
EXTENDS Integers
CONSTANTS Node, Worker
VARIABLE f
Work(p) == f[p] = 0 /\ f' = [f EXCEPT ![p] = 1]
Spec == /\ f = [p \in Worker |-> 0] /\ [][(\E p \in Worker : Work(p)) \/ UNCHANGED f]_f
        /\ \A p \in Node : p \in Worker => WF_f(Work(p))
Done == \A p \in Node : p \in Worker => <>(f[p] = 1)
Cased == \A p \in Node : IF p \notin Worker THEN TRUE ELSE <>[](f[p] = 1)
====

---- CONFIG GuardedByConstant ----
SPECIFICATION Spec PROPERTY Done Cased CONSTANTS Node = {a, b} Worker = {a}
====
