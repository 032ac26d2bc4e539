------------------------------ MODULE Database ------------------------------
(* Clients, a server and a database, after Feldman and others ("Bounded Quantifier
   Instantiation for Checking Inductive Invariants", 2017). The server forwards each
   request under a new ticket, and uses that to route the reply. *)
CONSTANTS Client, Request, Reply, Ticket

VARIABLES
  answers,   \* the <<request, reply>> that the database allows; it never changes
  asked,     \* <<client, request>>
  issued,    \* <<ticket, client>>
  queries,   \* <<ticket, request>>
  results,   \* <<ticket, reply>>
  sent,      \* <<client, reply>>
  received   \* <<client, reply>>

vars == <<answers, asked, issued, queries, results, sent, received>>

Init ==
  /\ answers \in SUBSET (Request \X Reply)
  /\ asked = {} /\ issued = {} /\ queries = {} /\ results = {} /\ sent = {} /\ received = {}

Ask(c, q) ==
  /\ asked' = asked \cup {<<c, q>>}
  /\ UNCHANGED <<answers, issued, queries, results, sent, received>>

Forward(c, q, t) ==
  /\ <<c, q>> \in asked /\ \A other \in Client : <<t, other>> \notin issued
  /\ issued' = issued \cup {<<t, c>>} /\ queries' = queries \cup {<<t, q>>}
  /\ UNCHANGED <<answers, asked, results, sent, received>>

LookUp(t, q, a) ==
  /\ <<t, q>> \in queries /\ <<q, a>> \in answers
  /\ results' = results \cup {<<t, a>>}
  /\ UNCHANGED <<answers, asked, issued, queries, sent, received>>

Route(c, t, a) ==
  /\ <<t, a>> \in results /\ <<t, c>> \in issued
  /\ sent' = sent \cup {<<c, a>>}
  /\ UNCHANGED <<answers, asked, issued, queries, results, received>>

Receive(c, a) ==
  /\ <<c, a>> \in sent
  /\ received' = received \cup {<<c, a>>}
  /\ UNCHANGED <<answers, asked, issued, queries, results, sent>>

Next == \E c \in Client, q \in Request, a \in Reply, t \in Ticket :
  Ask(c, q) \/ Forward(c, q, t) \/ LookUp(t, q, a) \/ Route(c, t, a) \/ Receive(c, a)

Spec == Init /\ [][Next]_vars

OnlyWhatWasAsked ==
  \A c \in Client, a \in Reply : <<c, a>> \in received => \E q \in Request : <<c, q>> \in asked /\ <<q, a>> \in answers
=============================================================================
