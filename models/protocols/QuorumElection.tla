--------------------------- MODULE QuorumElection ---------------------------
(* One term of an election by majority, as in Raft (Ongaro and Ousterhout, 2014).
   Each node votes once, and a candidate that hears from a quorum leads. *)
EXTENDS Naturals, FiniteSets

CONSTANT Node

Quorum == {members \in SUBSET Node : 2 * Cardinality(members) > Cardinality(Node)}

VARIABLES
  candidates,
  voted,    \* the nodes that have voted
  ballots,  \* every <<voter, candidate>> that was sent
  heard,    \* the voters that a candidate has heard from
  leaders

vars == <<candidates, voted, ballots, heard, leaders>>

Init == candidates = {} /\ voted = {} /\ ballots = {} /\ heard = [c \in Node |-> {}] /\ leaders = {}

Stand(c) ==
  /\ candidates' = candidates \cup {c}
  /\ UNCHANGED <<voted, ballots, heard, leaders>>

Vote(v, c) ==
  /\ c \in candidates /\ v \notin voted
  /\ voted' = voted \cup {v} /\ ballots' = ballots \cup {<<v, c>>}
  /\ UNCHANGED <<candidates, heard, leaders>>

Count(c, v) ==
  /\ <<v, c>> \in ballots
  /\ heard' = [heard EXCEPT ![c] = @ \cup {v}]
  /\ UNCHANGED <<candidates, voted, ballots, leaders>>

Lead(c) ==
  /\ \E Q \in Quorum : Q \subseteq heard[c]
  /\ leaders' = leaders \cup {c}
  /\ UNCHANGED <<candidates, voted, ballots, heard>>

Next == \E c \in Node : Stand(c) \/ Lead(c) \/ \E v \in Node : Vote(v, c) \/ Count(c, v)

Spec == Init /\ [][Next]_vars

OneLeader == \A c, d \in leaders : c = d
=============================================================================
