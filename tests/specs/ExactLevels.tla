---- MODULE ExactLevels ----
\* An action that is only an argument of ENABLED, or is not used, leaves a state predicate.
\* expect: exit=12 trace=3
EXTENDS Integers
VARIABLE x
Init == x = 0
Next == x < 3 /\ x' = x + 1
Can(A) == ENABLED A
First(a, b) == a
Inv == LET Unused == x' = 0
           May(A) == ENABLED A
       IN  First(x >= 0, Next) /\ May(x' = 0)
Boxed == []Can(Next /\ x < 2)
====

---- CONFIG ExactLevels ----
INIT Init NEXT Next INVARIANT Inv PROPERTY Boxed
====
