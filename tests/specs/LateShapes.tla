---- MODULE LateShapes ----
\* A set, a sequence and a kind that no short sample sees.
\* expect: exit=0 states=40031
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLES key, seen, log
Init == key = 0 /\ seen = {} /\ log = <<>>
Next == \/ key = 0 /\ key' \in 1..40000 /\ UNCHANGED <<seen, log>>
        \/ /\ key = 23456 /\ Len(log) < 4 /\ key' = key
           /\ \E b \in BOOLEAN : log' = Append(log, b) /\ seen' = seen \cup {[at |-> Len(log)]}
====

---- CONFIG LateShapes ----
INIT Init NEXT Next CHECK_DEADLOCK FALSE
====
