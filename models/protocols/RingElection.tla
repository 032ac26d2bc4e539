---------------------------- MODULE RingElection ----------------------------
(* Chang and Roberts's election on a ring (1979). Each node sends its rank to the
   next, and passes on ranks above its own. One that sees its own rank leads.
   The ranks are in any order, and a message may be delivered many times. *)
EXTENDS Naturals

CONSTANT N

Node == 1..N
Neighbour(n) == (n % N) + 1

VARIABLES
  rank,
  inbox,  \* the nodes whose rank has reached each node
  leaders

vars == <<rank, inbox, leaders>>

Init ==
  /\ rank \in [Node -> Node] /\ \A n, o \in Node : rank[n] = rank[o] => n = o
  /\ inbox = [n \in Node |-> {}]
  /\ leaders = {}

Send(n, origin) == inbox' = [inbox EXCEPT ![Neighbour(n)] = @ \cup {origin}]

Start(n) == Send(n, n) /\ UNCHANGED <<rank, leaders>>

PassOn(n) == \E origin \in inbox[n] : rank[origin] > rank[n] /\ Send(n, origin) /\ UNCHANGED <<rank, leaders>>

Lead(n) == n \in inbox[n] /\ leaders' = leaders \cup {n} /\ UNCHANGED <<rank, inbox>>

Next == \E n \in Node : Start(n) \/ PassOn(n) \/ Lead(n)

Spec == Init /\ [][Next]_vars

OneLeader == \A n, o \in leaders : n = o
=============================================================================
