---- MODULE NamedParts ----
\* Parts are numbered as they are written, whatever they become inside.
\* expect: exit=0
EXTENDS Integers
Apply(Op(_), value) == Op(value)
Quantified == \A a \in {1, 2}, b, c \in {3} : a < b + c
Grid == [a \in {1}, b \in {2} |-> a - b]
Images == {a - b : a \in {1}, b \in {5}}
Pairs == \E <<a, b>> \in {<<1, 2>>} : a < b
ASSUME Quantified!(1, 3, 0) /\ Quantified!1 = {1, 2} /\ Quantified!2 = {3} /\ Pairs!(1, 2)
ASSUME Grid!(7, 1) = 6 /\ Grid!2 = {2} /\ Images!(4, 1) = 3 /\ Images!2 = {5}
Chain == TRUE /\ FALSE /\ TRUE /\ FALSE
Fields == [zz |-> 1, Apply |-> 2]
Arms == CASE 1 = 2 -> 3 [] 4 = 4 -> 5 [] OTHER -> 6
ASSUME ~Chain!1 /\ Chain!1!2 /\ Chain!1!1!1 /\ Fields!1 = 1 /\ Arms!2!1 /\ Arms!2!2 = 5 /\ Arms!3!2 = 6
Local == LET k == 4  plus(z) == z + k IN plus(1)
ASSUME Local!:!k = 4 /\ Local!:!plus(2) = 6 /\ Local!1 = 5 /\ Local!1!1 = 1
Square == [TRUE]_(1 + 1)
Angle == <<FALSE>>_(1 + 2)
Fair == WF_(1 + 3)(TRUE)
ASSUME Square!2 = 2 /\ Angle!2 = 3 /\ Fair!1 = 4 /\ Fair!2
Labelled(a) == sum :: a + 1
Chosen == CHOOSE a \in {1, 2} : a > 1
Passed == Apply(LAMBDA z : z + 1, 2)
ASSUME Apply(Labelled!sum, 3) = 4 /\ Apply(Chosen!@, 5) /\ Apply(Passed!1, 5) = 6 /\ Passed!1!(4) = 5
====

---- CONFIG NamedParts ----
====
