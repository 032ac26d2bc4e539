---------------------------- MODULE ShardedStore ----------------------------
(* A key-value store whose keys move between nodes, after IronKV (Hawblitzel and
   others, 2015). A node gives up a key by sending it with its value. *)
CONSTANTS Node, Key, Value, Nothing

VARIABLES
  table,     \* each node's value for each key, or Nothing
  owned,     \* the keys that a node may write
  transfers  \* in the network

vars == <<table, owned, transfers>>

Init ==
  /\ table = [n \in Node |-> [k \in Key |-> Nothing]]
  /\ \E home \in [Key -> Node] : owned = [n \in Node |-> {k \in Key : home[k] = n}]
  /\ transfers = {}

Put(n, k, v) ==
  /\ k \in owned[n]
  /\ table' = [table EXCEPT ![n][k] = v]
  /\ UNCHANGED <<owned, transfers>>

Send(n, k, to) ==
  /\ table[n][k] # Nothing
  /\ transfers' = transfers \cup {[to |-> to, key |-> k, value |-> table[n][k]]}
  /\ table' = [table EXCEPT ![n][k] = Nothing]
  /\ owned' = [owned EXCEPT ![n] = @ \ {k}]

Receive(m) ==
  /\ transfers' = transfers \ {m}
  /\ table' = [table EXCEPT ![m.to][m.key] = m.value]
  /\ owned' = [owned EXCEPT ![m.to] = @ \cup {m.key}]

Next ==
  \/ \E n \in Node, k \in Key : (\E v \in Value : Put(n, k, v)) \/ (\E to \in Node : Send(n, k, to))
  \/ \E m \in transfers : Receive(m)

Spec == Init /\ [][Next]_vars

OneCopy == \A n, o \in Node, k \in Key : table[n][k] # Nothing /\ table[o][k] # Nothing => n = o
=============================================================================
