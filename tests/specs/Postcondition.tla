---- MODULE Postcondition ----
\* A POSTCONDITION is checked after the search.
\* expect: exit=10 states=1
VARIABLE x
Init == x = 0
Next == x' = x
After == {} = {1}
====

---- CONFIG Postcondition ----
INIT Init NEXT Next POSTCONDITION After
====
