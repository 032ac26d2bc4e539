---- MODULE ToldToStop ----
\* A spec may stop its search, and the verdict says what is left.
\* expect: explicit.exit=0 explicit.warning=unexplored symbolic.exit=152
EXTENDS Naturals, TLC
VARIABLE x
Init == x = 0
Next == x' = x + 1
Stop == TLCSet("exit", x > 5)
====

---- CONFIG ToldToStop ----
INIT Init NEXT Next CONSTRAINT Stop
====
