---- MODULE NothingToCheckOn ----
\* With no behaviour a property cannot be checked, so it is not said to hold.
\* expect: exit=151
Prop == FALSE
====

---- CONFIG NothingToCheckOn ----
PROPERTY Prop
====
