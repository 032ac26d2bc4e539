---- MODULE DescribedSets ----
\* Infinite and vast sets are compared and measured by their form.
\* expect: exit=0
EXTENDS Integers, Sequences, FiniteSets
Big == 1..2000000000
Positive == {n \in Nat : n > 0}
Above(k) == LET Passes(n) == n > k IN [set |-> {n \in Int : Passes(n)}]
ASSUME Nat = Nat /\ Nat # Int /\ Nat # {} /\ Nat # {0, 1} /\ Cardinality({Nat, Int, Nat}) = 2
ASSUME Nat \subseteq Int /\ ~(Int \subseteq Nat) /\ ~(Nat \subseteq Big) /\ Big \subseteq Nat \ {0}
ASSUME (Nat \ {0}) \cup {0} = Nat /\ Int \ (Int \ Nat) = Nat /\ Nat \cap Big = Big /\ Nat \ Int = {}
ASSUME (Nat \ Big) \cap (0..5) = {0} /\ Big \ (3..2000000000) = {1, 2} /\ Cardinality(Big \ {7, -7}) = 1999999999
ASSUME [a : {}, b : Nat] = {} /\ Nat \X {} = {} /\ [Nat -> {}] = {} /\ [{} -> Nat] = {<<>>} /\ Seq({}) = {<<>>}
ASSUME [1..2 -> Nat] = Nat \X Nat /\ [{"a"} -> Nat] = [a : Nat] /\ [a : Nat] # [b : Nat] /\ [a : Nat] \subseteq [a : Int]
ASSUME Seq({1}) \subseteq Seq(Nat) /\ Seq({1}) # Seq({1, 2}) /\ [1..30 -> 1..30] \subseteq Seq(Nat)
ASSUME SUBSET (1..30) \subseteq SUBSET (1..40) /\ SUBSET (1..40) # SUBSET (2..41) /\ Nat \in SUBSET Int
ASSUME Cardinality((SUBSET (1..30)) \ {{}}) = 2^30 - 1 /\ {} \notin <<(SUBSET (1..30)) \ {{}}>>[1]
ASSUME IsFiniteSet([1..99 -> Big]) /\ ~IsFiniteSet([a : Nat]) /\ ~IsFiniteSet(STRING \ {""}) /\ ~IsFiniteSet(UNION {Nat, {-1}})
ASSUME <<Positive>>[1] \subseteq Nat /\ 0 \notin <<Positive>>[1] /\ 4 \in Above(3).set /\ 3 \notin Above(3).set
ASSUME DOMAIN [n \in Nat |-> n] = Nat /\ <<1>> \notin [Nat -> Nat] /\ \A S \in {Nat, Int} : 1 \in S
====

---- CONFIG DescribedSets ----
====
