---- MODULE Composition ----
\* A \cdot B is one step, and what follows it speaks of the first state.
\* expect: exit=0 states=10
EXTENDS Integers
VARIABLES x, y
Double == x' \in {(2 * x) % 5, x} /\ y' = y
Bump == x' = (x + 1) % 5 /\ y' = 1 - y
Spec == x = 0 /\ y = 0 /\ [][(Double \cdot Bump \cdot Double) /\ y' # y]_<<x, y>>
Steps == [][Double \cdot (Bump \cdot Double)]_<<x, y>>
====

---- CONFIG Composition ----
SPECIFICATION Spec PROPERTY Steps
====
