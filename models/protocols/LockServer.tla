----------------------------- MODULE LockServer -----------------------------
(* The lock service of Verdi (Wilcox and others, 2015). Clients ask one server
   for a lock, over a network that may reorder messages. *)
CONSTANT Client

VARIABLES
  requests,  \* the clients whose request is on its way
  grants,    \* the clients to which the lock is on its way
  releases,  \* the clients from which it is on its way back
  holders,
  free       \* the server has the lock

vars == <<requests, grants, releases, holders, free>>

Init == requests = {} /\ grants = {} /\ releases = {} /\ holders = {} /\ free = TRUE

Request(c) ==
  /\ requests' = requests \cup {c}
  /\ UNCHANGED <<grants, releases, holders, free>>

Grant(c) ==
  /\ free /\ c \in requests
  /\ free' = FALSE /\ requests' = requests \ {c} /\ grants' = grants \cup {c}
  /\ UNCHANGED <<releases, holders>>

Acquire(c) ==
  /\ c \in grants
  /\ grants' = grants \ {c} /\ holders' = holders \cup {c}
  /\ UNCHANGED <<requests, releases, free>>

Release(c) ==
  /\ c \in holders
  /\ holders' = holders \ {c} /\ releases' = releases \cup {c}
  /\ UNCHANGED <<requests, grants, free>>

Reclaim(c) ==
  /\ c \in releases
  /\ releases' = releases \ {c} /\ free' = TRUE
  /\ UNCHANGED <<requests, grants, holders>>

Next == \E c \in Client : Request(c) \/ Grant(c) \/ Acquire(c) \/ Release(c) \/ Reclaim(c)

Spec == Init /\ [][Next]_vars

MutualExclusion == \A c, d \in holders : c = d
=============================================================================
