---- MODULE TwoToOneRefinement ----
\* The abstract spec must send, and this one never moves.
\* expect: exit=13
EXTENDS Integers
VARIABLE n
---- MODULE Abstract ----
VARIABLES sent, done
Send == sent = done /\ sent' = sent + 1 /\ done' = done
Sends == sent = 0 /\ done = 0 /\ [][Send]_<<sent, done>> /\ WF_<<sent, done>>(Send)
====
Spec == n = 0 /\ [][n' = n]_n
A == INSTANCE Abstract WITH sent <- n, done <- n
Refines == A!Sends
====

---- CONFIG TwoToOneRefinement ----
SPECIFICATION Spec PROPERTY Refines
====
