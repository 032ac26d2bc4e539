---- MODULE Proofs ----
\* Proofs are skipped, and the proof libraries need no files.
\* expect: exit=0 states=2
EXTENDS Naturals, TLAPS, FiniteSetTheorems, NaturalsInduction
VARIABLE x
Init == x = 0
Next == x' = 1 - x
THEOREM Safe == Init => x \in Nat
<1>1. SUFFICES ASSUME NEW S, IsFiniteSet(S), Init PROVE x \in Nat
  OBVIOUS
<1> QED BY <1>1, FS_EmptySet, Z3T(10), PTL DEF Init
AXIOM FALSE
====

---- CONFIG Proofs ----
INIT Init NEXT Next
====
