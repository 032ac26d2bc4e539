---- MODULE VaryingConstant ----
\* A constant cannot be replaced by what depends on a variable.
\* expect: exit=151
CONSTANT N
VARIABLE x
Now == x
Init == x = 0
Next == x' = N
====

---- CONFIG VaryingConstant ----
INIT Init NEXT Next CONSTANT N <- Now
====
