------------------------------- MODULE German -------------------------------
(* Steven German's directory protocol for cache coherence (2000), with the data
   paths that Chou, Mannava and Park added (2004). Each cache has three channels
   of one message each: its requests, the home's orders, and its answers. *)
CONSTANTS Node, Data, None

VARIABLES
  state, copy,            \* of each cache
  request,                \* to the home
  order, orderData,       \* from the home: an invalidation or a grant
  answer, answerData,     \* to the home: that a copy is gone
  serving, client,        \* the request that the home is working on
  sharers, toInvalidate, exclusive,
  memory,
  latest                  \* history: what was last written

cacheVars == <<state, copy>>
orderVars == <<order, orderData>>
answerVars == <<answer, answerData>>
homeVars == <<serving, client, sharers, toInvalidate, exclusive, memory>>
vars == <<cacheVars, request, orderVars, answerVars, homeVars, latest>>

Init ==
  /\ state = [n \in Node |-> "invalid"] /\ copy = [n \in Node |-> None]
  /\ request = [n \in Node |-> "none"]
  /\ order = [n \in Node |-> "none"] /\ orderData = [n \in Node |-> None]
  /\ answer = [n \in Node |-> FALSE] /\ answerData = [n \in Node |-> None]
  /\ serving = "none" /\ client = None
  /\ sharers = {} /\ toInvalidate = {} /\ exclusive = FALSE
  /\ memory \in Data /\ latest = memory

Ask(n, mode) ==
  /\ request[n] = "none" /\ state[n] \notin {mode, "exclusive"}
  /\ request' = [request EXCEPT ![n] = mode]
  /\ UNCHANGED <<cacheVars, orderVars, answerVars, homeVars, latest>>

TakeRequest(n) ==
  /\ serving = "none" /\ request[n] # "none"
  /\ serving' = request[n] /\ client' = n /\ toInvalidate' = sharers
  /\ request' = [request EXCEPT ![n] = "none"]
  /\ UNCHANGED <<cacheVars, orderVars, answerVars, sharers, exclusive, memory, latest>>

Invalidate(n) ==
  /\ order[n] = "none" /\ n \in toInvalidate
  /\ serving = "exclusive" \/ (serving = "shared" /\ exclusive)
  /\ order' = [order EXCEPT ![n] = "invalid"] /\ toInvalidate' = toInvalidate \ {n}
  /\ UNCHANGED <<cacheVars, request, orderData, answerVars, serving, client, sharers, exclusive, memory, latest>>

GiveUpCopy(n) ==
  /\ order[n] = "invalid" /\ ~answer[n]
  /\ order' = [order EXCEPT ![n] = "none"] /\ answer' = [answer EXCEPT ![n] = TRUE]
  /\ answerData' = [answerData EXCEPT ![n] = IF state[n] = "exclusive" THEN copy[n] ELSE None]
  /\ state' = [state EXCEPT ![n] = "invalid"] /\ copy' = [copy EXCEPT ![n] = None]
  /\ UNCHANGED <<request, orderData, homeVars, latest>>

TakeAnswer(n) ==
  /\ answer[n] /\ serving # "none"
  /\ answer' = [answer EXCEPT ![n] = FALSE] /\ answerData' = [answerData EXCEPT ![n] = None]
  /\ sharers' = sharers \ {n} /\ exclusive' = FALSE
  /\ memory' = IF exclusive THEN answerData[n] ELSE memory
  /\ UNCHANGED <<cacheVars, request, orderVars, serving, client, toInvalidate, latest>>

Grant(n) ==
  /\ serving # "none" /\ client = n /\ order[n] = "none" /\ ~exclusive
  /\ serving = "exclusive" => sharers = {}
  /\ order' = [order EXCEPT ![n] = serving] /\ orderData' = [orderData EXCEPT ![n] = memory]
  /\ sharers' = sharers \cup {n} /\ exclusive' = (serving = "exclusive")
  /\ serving' = "none" /\ client' = None
  /\ UNCHANGED <<cacheVars, request, answerVars, toInvalidate, memory, latest>>

TakeGrant(n) ==
  /\ order[n] \in {"shared", "exclusive"}
  /\ state' = [state EXCEPT ![n] = order[n]] /\ copy' = [copy EXCEPT ![n] = orderData[n]]
  /\ order' = [order EXCEPT ![n] = "none"] /\ orderData' = [orderData EXCEPT ![n] = None]
  /\ UNCHANGED <<request, answerVars, homeVars, latest>>

Write(n, d) ==
  /\ state[n] = "exclusive"
  /\ copy' = [copy EXCEPT ![n] = d] /\ latest' = d
  /\ UNCHANGED <<state, request, orderVars, answerVars, homeVars>>

Next == \E n \in Node :
  \/ \E mode \in {"shared", "exclusive"} : Ask(n, mode)
  \/ TakeRequest(n) \/ Invalidate(n) \/ GiveUpCopy(n) \/ TakeAnswer(n) \/ Grant(n) \/ TakeGrant(n)
  \/ \E d \in Data : Write(n, d)

Spec == Init /\ [][Next]_vars

Coherence == \A n, o \in Node : n # o /\ state[n] = "exclusive" => state[o] = "invalid"
Freshness == \A n \in Node : state[n] # "invalid" => copy[n] = latest
=============================================================================
