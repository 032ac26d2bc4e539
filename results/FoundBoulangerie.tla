\* Written by `symcheck infer`, which replaces it only if it is unchanged (3a71ba29).
---- MODULE FoundBoulangerie ----
EXTENDS Boulangerie

\* PassRival needs it to preserve MutualExclusion, Lemma5, Lemma6, Lemma7.
\* Enter needs it to preserve MutualExclusion, Lemma6, Lemma7.
\* LowerFlag needs it to preserve Lemma5, Lemma6.
\* ReadTicket needs it to preserve Lemma6, Lemma7.
Lemma1 == \A i \in Procs : pc[i] \in {"e4", "w1", "w2", "cs"} => num[i] > max[i]

\* PassRival needs it to preserve MutualExclusion, Lemma6, Lemma7.
\* Enter needs it to preserve MutualExclusion, Lemma6, Lemma7.
\* TakeTicket needs it to preserve Lemma5.
Lemma2 == \A i \in Procs : pc[i] \in {"e4", "w1", "w2", "cs"} => num[i] <= max[i] + 1

\* PassRival needs it to preserve MutualExclusion, Lemma5, Lemma6, Lemma7.
Lemma3 ==
  \A i, j \in Procs :
    pc[i] = "w2" /\ pc[j] \in {"e4", "w1", "w2", "cs"} /\ nxt[i] = j
      => num[i] < num[j] \/ previous[i] \in {Unread, num[j]}

\* PassRival needs it to preserve MutualExclusion.
\* Enter needs it to preserve MutualExclusion.
\* TakeTicket needs it to preserve Lemma3, Lemma5.
Lemma4 == \A i \in Procs : pc[i] \in {"ncs", "e3", "cs", "exit"} => unchecked[i] = {}

\* PassRival needs it to preserve MutualExclusion, Lemma6, Lemma7.
\* Enter needs it to preserve MutualExclusion, Lemma6, Lemma7.
Lemma5 ==
  \A i, j \in Procs :
    pc[i] \in {"w1", "w2", "cs"} /\ pc[j] \in {"e4", "w1", "w2"} /\ Ahead(j, i)
      => j \in unchecked[i]

\* PassRival needs it to preserve MutualExclusion.
\* Enter needs it to preserve MutualExclusion.
\* TakeTicket needs it to preserve Lemma5.
Lemma6 ==
  \A i, j \in Procs :
    i # j /\ pc[i] \in {"w1", "w2", "cs"} /\ pc[j] \in {"e2", "e3", "cs"}
      => max[i] < 1 \/ j \in unchecked[i] \/ i \in unchecked[j] \/ max[i] < max[j]

\* PassRival needs it to preserve MutualExclusion.
\* Enter needs it to preserve MutualExclusion.
\* TakeTicket needs it to preserve Lemma5.
Lemma7 ==
  \A i, j \in Procs :
    i # j /\ pc[i] \in {"w1", "w2", "cs"} /\ pc[j] \in {"e2", "e3", "cs"} /\ max[j] = 0
      => j \in unchecked[i] \/ i \in unchecked[j] \/ j > i

\* PickRival needs it to preserve Lemma9.
Lemma8 == \A i \in Procs : pc[i] \in {"e2", "e3"} => flag[i]

\* TakeTicket needs it to preserve Lemma3.
\* PassRival needs it to preserve Lemma6, Lemma7.
Lemma9 ==
  \A i, j \in Procs :
    pc[i] \in {"e2", "e3"} /\ pc[j] = "w2" /\ nxt[j] = i /\ num[j] > max[i]
      => j \in unchecked[i]

Inductive ==
  /\ TypeOK
  /\ Lemma1
  /\ Lemma2
  /\ Lemma3
  /\ Lemma4
  /\ Lemma5
  /\ Lemma6
  /\ Lemma7
  /\ Lemma8
  /\ Lemma9
  /\ MutualExclusion
====

----------------------------- MODULE Boulangerie ----------------------------
(* Yoram Moses and Katia Patkin's variant of Lamport's bakery algorithm ("Under
   the Hood of the Bakery Algorithm: Mutual Exclusion as a Matter of Priority",
   2015). The state machine and the inductive invariant are those of the
   specification that Lamport and Stephan Merz published in the TLA+ Examples.

   It waits less than Bakery in three ways: a process takes exactly the next
   ticket; with ticket 1 it waits only for smaller processes; and it passes a
   rival whose ticket it has seen change.

   Registers are only safe: while one is being written, a reader may see
   anything. So a write is any number of Garble steps and then the real value.
   Tickets lie in 0..Bound, and a step that needs a larger one is disabled. *)
EXTENDS Integers

CONSTANTS N, Bound
ASSUME N \in Nat \ {0} /\ Bound \in Nat

Procs == 1..N
Tickets == 0..Bound
Unread == -1
Rivals(p) == Procs \ {p}

VARIABLES
  pc,         \* where each process is
  flag,       \* shared: the process is choosing a ticket
  nxt,        \* the rival it is waiting for
  unchecked,  \* the rivals it has still to read, or to wait for
  num,        \* shared: its ticket, or 0
  max,        \* the largest ticket it has read
  previous    \* the ticket of nxt when last read, or Unread

vars == <<pc, flag, nxt, unchecked, num, max, previous>>

At(p, places) == pc[p] \in places
Goto(p, place) == pc' = [pc EXCEPT ![p] = place]

IsChoosing(p) == flag[p]

\* The smaller ticket goes first, and of equal tickets the smaller process.
Ahead(p, q) == num[p] < num[q] \/ (num[p] = num[q] /\ p < q)

Init ==
  /\ pc = [p \in Procs |-> "ncs"]
  /\ flag = [p \in Procs |-> FALSE]
  /\ nxt = [p \in Procs |-> 1]
  /\ unchecked = [p \in Procs |-> {}]
  /\ num = [p \in Procs |-> 0]
  /\ max = [p \in Procs |-> 0]
  /\ previous = [p \in Procs |-> Unread]

-----------------------------------------------------------------------------
Arrive(p) ==
  /\ At(p, {"ncs"}) /\ Goto(p, "e1")
  /\ UNCHANGED <<flag, nxt, unchecked, num, max, previous>>

RaiseFlag(p) ==
  /\ At(p, {"e1"}) /\ Goto(p, "e2")
  /\ flag' = [flag EXCEPT ![p] = TRUE]
  /\ unchecked' = [unchecked EXCEPT ![p] = Rivals(p)]
  /\ max' = [max EXCEPT ![p] = 0]
  /\ UNCHANGED <<nxt, num, previous>>

ReadTicket(p) ==
  /\ At(p, {"e2"})
  /\ \E q \in unchecked[p] :
       /\ unchecked' = [unchecked EXCEPT ![p] = @ \ {q}]
       /\ max' = [max EXCEPT ![p] = IF num[q] > @ THEN num[q] ELSE @]
  /\ UNCHANGED <<pc, flag, nxt, num, previous>>

EndReading(p) ==
  /\ At(p, {"e2"}) /\ unchecked[p] = {} /\ Goto(p, "e3")
  /\ UNCHANGED <<flag, nxt, unchecked, num, max, previous>>

TakeTicket(p) ==
  /\ At(p, {"e3"}) /\ Goto(p, "e4")
  /\ max[p] < Bound /\ num' = [num EXCEPT ![p] = max[p] + 1]
  /\ UNCHANGED <<flag, nxt, unchecked, max, previous>>

LowerFlag(p) ==
  /\ At(p, {"e4"}) /\ Goto(p, "w1")
  /\ flag' = [flag EXCEPT ![p] = FALSE]
  /\ unchecked' = [unchecked EXCEPT ![p] = IF num[p] = 1 THEN 1..(p - 1) ELSE Rivals(p)]
  /\ UNCHANGED <<nxt, num, max, previous>>

PickRival(p) ==
  /\ At(p, {"w1"}) /\ Goto(p, "w2")
  /\ \E q \in unchecked[p] : ~IsChoosing(q) /\ nxt' = [nxt EXCEPT ![p] = q]
  /\ previous' = [previous EXCEPT ![p] = Unread]
  /\ UNCHANGED <<flag, unchecked, num, max>>

SawChange(p) == previous[p] \notin {Unread, num[nxt[p]]}
MayPass(p) == num[nxt[p]] = 0 \/ Ahead(p, nxt[p]) \/ SawChange(p)

NoteTicket(p) ==
  /\ At(p, {"w2"}) /\ ~MayPass(p)
  /\ previous' = [previous EXCEPT ![p] = num[nxt[p]]]
  /\ UNCHANGED <<pc, flag, nxt, unchecked, num, max>>

PassRival(p) ==
  /\ At(p, {"w2"}) /\ MayPass(p)
  /\ unchecked' = [unchecked EXCEPT ![p] = @ \ {nxt[p]}]
  /\ Goto(p, IF unchecked'[p] = {} THEN "cs" ELSE "w1")
  /\ UNCHANGED <<flag, nxt, num, max, previous>>

Enter(p) ==
  /\ At(p, {"w1"}) /\ unchecked[p] = {} /\ Goto(p, "cs")
  /\ UNCHANGED <<flag, nxt, unchecked, num, max, previous>>

Leave(p) ==
  /\ At(p, {"cs"}) /\ Goto(p, "exit")
  /\ UNCHANGED <<flag, nxt, unchecked, num, max, previous>>

DropTicket(p) ==
  /\ At(p, {"exit"}) /\ Goto(p, "ncs")
  /\ num' = [num EXCEPT ![p] = 0]
  /\ UNCHANGED <<flag, nxt, unchecked, max, previous>>

\* What readers may see of a register that is being written.
Garble(p) ==
  /\ \/ At(p, {"e1", "e4"}) /\ flag' = [flag EXCEPT ![p] = ~@] /\ UNCHANGED num
     \/ At(p, {"e3", "exit"}) /\ UNCHANGED flag /\ \E t \in Tickets : num' = [num EXCEPT ![p] = t]
  /\ UNCHANGED <<pc, nxt, unchecked, max, previous>>

Advance(p) ==
  \/ RaiseFlag(p) \/ ReadTicket(p) \/ EndReading(p) \/ TakeTicket(p) \/ LowerFlag(p)
  \/ PickRival(p) \/ NoteTicket(p) \/ PassRival(p) \/ Enter(p) \/ Leave(p) \/ DropTicket(p)

Next == \E p \in Procs : Arrive(p) \/ Garble(p) \/ Advance(p)

\* The published fairness: a process that has arrived keeps taking steps,
\* though they may all belong to one endless write.
Spec == Init /\ [][Next]_vars /\ \A p \in Procs : WF_vars(Garble(p) \/ Advance(p))

\* The same steps, where every write finishes.
FinishingSpec == Init /\ [][Next]_vars /\ \A p \in Procs : WF_vars(Advance(p))

-----------------------------------------------------------------------------
MutualExclusion == \A p, q \in Procs : At(p, {"cs"}) /\ At(q, {"cs"}) => p = q

\* Both fail under Spec. Under FinishingSpec they fail only because tickets run out.
DeadlockFree == (\E p \in Procs : At(p, {"e1"})) ~> (\E p \in Procs : At(p, {"cs"}))
StarvationFree == \A p \in Procs : At(p, {"e1"}) ~> At(p, {"cs"})

\* Holds under FinishingSpec.
OutOfTickets == \E p \in Procs : At(p, {"e3"}) /\ max[p] = Bound
EntersOrRunsOut == \A p \in Procs : At(p, {"e1"}) ~> (At(p, {"cs"}) \/ OutOfTickets)

-----------------------------------------------------------------------------
TypeOK ==
  /\ pc \in [Procs -> {"ncs", "e1", "e2", "e3", "e4", "w1", "w2", "cs", "exit"}]
  /\ flag \in [Procs -> BOOLEAN]
  /\ nxt \in [Procs -> Procs]
  /\ unchecked \in [Procs -> SUBSET Procs]
  /\ num \in [Procs -> Tickets]
  /\ max \in [Procs -> Tickets]
  /\ previous \in [Procs -> Tickets \cup {Unread}]

Waiting == {"w1", "w2"}

\* The ticket that q is about to take will be behind p's.
WillFollow(q, p) == max[q] >= num[p] \/ (max[q] + 1 = num[p] /\ p < q)

\* p holds a ticket, and q cannot get in before p gives it up.
Before(p, q) ==
  /\ num[p] > 0
  /\ CASE num[p] = 1 /\ p < q -> TRUE
       [] At(q, {"ncs", "e1", "exit"}) -> TRUE
       [] At(q, {"e2"}) -> p \in unchecked[q] \/ WillFollow(q, p)
       [] At(q, {"e3"}) -> WillFollow(q, p)
       [] At(q, {"e4"}) -> Ahead(p, q)
       [] At(q, Waiting) -> Ahead(p, q) /\ p \in unchecked[q]
       [] OTHER -> FALSE

\* q has read p's ticket and not yet taken its own.
HasRead(q, p) == At(q, {"e3"}) \/ (At(q, {"e2"}) /\ p \notin unchecked[q])

NoTicketYet   == \A p \in Procs : At(p, {"ncs", "e1", "e2"}) => num[p] = 0
HoldsTicket   == \A p \in Procs : At(p, {"e4", "w1", "w2", "cs"}) => num[p] # 0
FlagIsUp      == \A p \in Procs : At(p, {"e2", "e3"}) => flag[p]
RivalIsOther  == \A p \in Procs : At(p, {"w2"}) => nxt[p] # p
SkipsSelf     == \A p \in Procs : At(p, {"e2", "w1", "w2"}) => p \notin unchecked[p]
BeforeChecked == \A p \in Procs : At(p, Waiting) => \A q \in Rivals(p) \ unchecked[p] : Before(p, q)
RivalCovers   == \A p \in Procs : At(p, {"w2"}) /\ HasRead(nxt[p], p) => max[nxt[p]] >= num[p]
BeforeChanged == \A p \in Procs :
                   At(p, {"w2"}) /\ SawChange(p) /\ At(nxt[p], {"e4", "w1", "w2", "cs"}) => Before(p, nxt[p])
BeforeAll     == \A p \in Procs : At(p, {"cs"}) => \A q \in Rivals(p) : Before(p, q)

Inv ==
  /\ TypeOK
  /\ NoTicketYet /\ HoldsTicket /\ FlagIsUp /\ RivalIsOther /\ SkipsSelf
  /\ BeforeChecked /\ RivalCovers /\ BeforeChanged /\ BeforeAll

\* How TLC checks that Inv is inductive: it starts from every state of Inv.
InductionSpec == Inv /\ [][Next]_vars
=============================================================================

---- CONFIG FoundBoulangerie ----
CONSTANTS
  N = 2
  Bound = 2
SPECIFICATION Spec
INVARIANTS MutualExclusion Inv
====
