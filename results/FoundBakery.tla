\* Written by `symcheck infer`, which replaces it only if it is unchanged (1cb7e5ce).
---- MODULE FoundBakery ----
EXTENDS Bakery

\* PassRival needs it to preserve Lemma3.
Lemma1 == \A i \in Procs : pc[i] \in {"e4", "w1", "w2", "cs"} => num[i] # 0

\* Enter needs it to preserve MutualExclusion.
\* TakeTicket needs it to preserve Lemma3.
Lemma2 == \A i \in Procs : pc[i] \in {"ncs", "e3", "cs", "exit"} => unchecked[i] = {}

\* Enter needs it to preserve MutualExclusion.
Lemma3 ==
  \A i, j \in Procs :
    pc[i] \in {"w1", "w2", "cs"} /\ pc[j] \in {"e4", "w1", "w2", "cs"} /\ Ahead(j, i)
      => j \in unchecked[i]

\* TakeTicket needs it to preserve Lemma3.
Lemma4 ==
  \A i, j \in Procs :
    i # j /\ pc[i] \in {"w1", "w2", "cs"} /\ pc[j] \in {"e2", "e3"} /\ num[i] > max[j]
      => j \in unchecked[i] \/ i \in unchecked[j]

\* PickRival needs it to preserve Lemma6.
Lemma5 == \A i \in Procs : pc[i] \in {"e2", "e3"} => flag[i]

\* PassRival needs it to preserve Lemma4.
Lemma6 ==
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
  /\ MutualExclusion
====

------------------------------- MODULE Bakery -------------------------------
(* Leslie Lamport's bakery algorithm for mutual exclusion ("A New Solution of
   Dijkstra's Concurrent Programming Problem", 1974). The state machine and the
   inductive invariant are those of the specification that Lamport and Stephan
   Merz published in the TLA+ Examples.

   A process raises its flag, takes a ticket larger than all it can see, lowers
   the flag, and then waits for everyone who is ahead of it.

   Registers are only safe: while one is being written, a reader may see
   anything. So a write is any number of Garble steps and then the real value.
   Tickets lie in 0..Bound, and a step that needs a larger one is disabled. *)
EXTENDS Naturals

CONSTANTS N, Bound
ASSUME N \in Nat \ {0} /\ Bound \in Nat

Procs == 1..N
Tickets == 0..Bound
Rivals(p) == Procs \ {p}

VARIABLES
  pc,         \* where each process is
  flag,       \* shared: the process is choosing a ticket
  nxt,        \* the rival it is waiting for
  unchecked,  \* the rivals it has still to read, or to wait for
  num,        \* shared: its ticket, or 0
  max         \* the largest ticket it has read

vars == <<pc, flag, nxt, unchecked, num, max>>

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

-----------------------------------------------------------------------------
Arrive(p) ==
  /\ At(p, {"ncs"}) /\ Goto(p, "e1")
  /\ UNCHANGED <<flag, nxt, unchecked, num, max>>

RaiseFlag(p) ==
  /\ At(p, {"e1"}) /\ Goto(p, "e2")
  /\ flag' = [flag EXCEPT ![p] = TRUE]
  /\ unchecked' = [unchecked EXCEPT ![p] = Rivals(p)]
  /\ max' = [max EXCEPT ![p] = 0]
  /\ UNCHANGED <<nxt, num>>

ReadTicket(p) ==
  /\ At(p, {"e2"})
  /\ \E q \in unchecked[p] :
       /\ unchecked' = [unchecked EXCEPT ![p] = @ \ {q}]
       /\ max' = [max EXCEPT ![p] = IF num[q] > @ THEN num[q] ELSE @]
  /\ UNCHANGED <<pc, flag, nxt, num>>

EndReading(p) ==
  /\ At(p, {"e2"}) /\ unchecked[p] = {} /\ Goto(p, "e3")
  /\ UNCHANGED <<flag, nxt, unchecked, num, max>>

TakeTicket(p) ==
  /\ At(p, {"e3"}) /\ Goto(p, "e4")
  /\ \E t \in Tickets : t > max[p] /\ num' = [num EXCEPT ![p] = t]
  /\ UNCHANGED <<flag, nxt, unchecked, max>>

LowerFlag(p) ==
  /\ At(p, {"e4"}) /\ Goto(p, "w1")
  /\ flag' = [flag EXCEPT ![p] = FALSE]
  /\ unchecked' = [unchecked EXCEPT ![p] = Rivals(p)]
  /\ UNCHANGED <<nxt, num, max>>

PickRival(p) ==
  /\ At(p, {"w1"}) /\ Goto(p, "w2")
  /\ \E q \in unchecked[p] : ~IsChoosing(q) /\ nxt' = [nxt EXCEPT ![p] = q]
  /\ UNCHANGED <<flag, unchecked, num, max>>

PassRival(p) ==
  /\ At(p, {"w2"}) /\ Goto(p, "w1")
  /\ num[nxt[p]] = 0 \/ Ahead(p, nxt[p])
  /\ unchecked' = [unchecked EXCEPT ![p] = @ \ {nxt[p]}]
  /\ UNCHANGED <<flag, nxt, num, max>>

Enter(p) ==
  /\ At(p, {"w1"}) /\ unchecked[p] = {} /\ Goto(p, "cs")
  /\ UNCHANGED <<flag, nxt, unchecked, num, max>>

Leave(p) ==
  /\ At(p, {"cs"}) /\ Goto(p, "exit")
  /\ UNCHANGED <<flag, nxt, unchecked, num, max>>

DropTicket(p) ==
  /\ At(p, {"exit"}) /\ Goto(p, "ncs")
  /\ num' = [num EXCEPT ![p] = 0]
  /\ UNCHANGED <<flag, nxt, unchecked, max>>

\* What readers may see of a register that is being written.
Garble(p) ==
  /\ \/ At(p, {"e1", "e4"}) /\ flag' = [flag EXCEPT ![p] = ~@] /\ UNCHANGED num
     \/ At(p, {"e3", "exit"}) /\ UNCHANGED flag /\ \E t \in Tickets : num' = [num EXCEPT ![p] = t]
  /\ UNCHANGED <<pc, nxt, unchecked, max>>

Advance(p) ==
  \/ RaiseFlag(p) \/ ReadTicket(p) \/ EndReading(p) \/ TakeTicket(p) \/ LowerFlag(p)
  \/ PickRival(p) \/ PassRival(p) \/ Enter(p) \/ Leave(p) \/ DropTicket(p)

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

Waiting == {"w1", "w2"}

\* p holds a ticket, and q cannot get in before p gives it up.
Before(p, q) ==
  /\ num[p] > 0
  /\ CASE At(q, {"ncs", "e1", "exit"}) -> TRUE
       [] At(q, {"e2"}) -> p \in unchecked[q] \/ max[q] >= num[p]
       [] At(q, {"e3"}) -> max[q] >= num[p]
       [] At(q, {"e4"}) -> Ahead(p, q)
       [] At(q, Waiting) -> Ahead(p, q) /\ p \in unchecked[q]
       [] OTHER -> FALSE

\* q has read p's ticket and not yet taken its own.
HasRead(q, p) == At(q, {"e3"}) \/ (At(q, {"e2"}) /\ p \notin unchecked[q])

HoldsTicket   == \A p \in Procs : At(p, {"e4", "w1", "w2", "cs"}) => num[p] # 0
FlagIsUp      == \A p \in Procs : At(p, {"e2", "e3"}) => flag[p]
RivalIsOther  == \A p \in Procs : At(p, {"w2"}) => nxt[p] # p
SkipsSelf     == \A p \in Procs : At(p, Waiting) => p \notin unchecked[p]
BeforeChecked == \A p \in Procs : At(p, Waiting) => \A q \in Rivals(p) \ unchecked[p] : Before(p, q)
RivalCovers   == \A p \in Procs : At(p, {"w2"}) /\ HasRead(nxt[p], p) => max[nxt[p]] >= num[p]
BeforeAll     == \A p \in Procs : At(p, {"cs"}) => \A q \in Rivals(p) : Before(p, q)

Inv ==
  /\ TypeOK
  /\ HoldsTicket /\ FlagIsUp /\ RivalIsOther /\ SkipsSelf
  /\ BeforeChecked /\ RivalCovers /\ BeforeAll

\* How TLC checks that Inv is inductive: it starts from every state of Inv.
InductionSpec == Inv /\ [][Next]_vars
=============================================================================

---- CONFIG FoundBakery ----
CONSTANTS
  N = 2
  Bound = 2
SPECIFICATION Spec
INVARIANTS MutualExclusion Inv
====
