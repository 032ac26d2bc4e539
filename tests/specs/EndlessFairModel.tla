---- MODULE EndlessFairModel ----
\* Also under fairness that only asks for steps of Next, and with a log that grows.
\* expect: exit=13 trace=31 loop=null
EXTENDS Naturals, Sequences
VARIABLE log
Write(n) == log' = Append(log, n)
Spec == log = <<>> /\ [][\E n \in {1} : Write(n)]_log /\ \A n \in {1} : WF_log(Len(log) >= 0 /\ Write(n))
Short == [](Len(log) = 3 => [](Len(log) < 30))
====

---- CONFIG EndlessFairModel ----
SPECIFICATION Spec PROPERTY Short
====
