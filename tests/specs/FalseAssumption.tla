---- MODULE FalseAssumption ----
\* Assumptions are checked before anything else.
\* expect: exit=10
EXTENDS Integers, Sequences, FiniteSets, TLC
ASSUME 1 > 2
====

---- CONFIG FalseAssumption ----
====
