---- MODULE Registers ----
\* Registers and statistics are as with one worker of TLC.
\* expect: explicit.exit=0 explicit.states=4 symbolic.exit=152
EXTENDS Naturals, Sequences, TLC, TLCExt
VARIABLE x
ASSUME TLCSet(1, 0) /\ TLCSet("s:seen", <<>>) /\ TLCGetOrDefault(2, 7) = 7
Next == (TRUE \/ TRUE) /\ (\A n \in {1, 2} : x >= 0 \/ n = 1) /\ x' \in {(x + 1) % 4, x}
Spec == x = 0 /\ [][Next]_x /\ WF_x(Next)
Counted == TLCGetAndSet(1, +, 1, 0) >= 0
Seen == TLCSet("s:seen", Append(TLCGet("s:seen"), <<x, TLCGet("distinct"), TLCGet("queue"), TLCGet("diameter")>>))
Wraps == []<>(x = 0)
Totals == /\ TLCGet("generated") = 33 /\ TLCGet(1) = 33 /\ TLCGet("all") = <<<<33>>>>
          /\ TLCGet("s:seen") = <<<<0, 1, 1, 1>>, <<1, 2, 0, 2>>, <<2, 3, 0, 3>>, <<3, 4, 0, 4>>>>
          /\ TLCGet("stats").initial = 1 /\ TLCGet("stats").diameter = 4 /\ TLCGet("config").mode = "bfs"
====

---- CONFIG Registers ----
SPECIFICATION Spec INVARIANT Seen CONSTRAINT Counted PROPERTY Wraps POSTCONDITION Totals
====
