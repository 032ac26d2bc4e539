---- MODULE InfiniteSets ----
\* Membership passes through sets that cannot be built.
\* expect: exit=0 states=0
EXTENDS Integers, Sequences, FiniteSets, TLC
Positive == {n \in Nat : n > 0}
Within(e, S) == e \in S
ASSUME <<1, 2>> \in [1..2 -> Nat] /\ [a |-> -1] \notin [a : Nat] /\ <<1, "s">> \in Int \X STRING
ASSUME {1, 2} \in SUBSET Positive /\ 0 \notin Positive /\ Within(<<3>>, Seq(Nat \ {0}))
ASSUME <<1>> \in UNION {[1..n -> Nat] : n \in 0..2} /\ Nat \cap {-1, 1} = {1} /\ {1, 2} \ Nat = {}
Lists(S) == Seq(S)
Parts == {Nat, {-5}}
ASSUME -5 \in UNION Parts /\ \A n \in 1..2 : Within(<<n>>, Lists({n}))
ASSUME {5} \in SUBSET (1..64) /\ ~IsFiniteSet(Nat) /\ IsFiniteSet(1..3) /\ [n \in Nat |-> n + 1][41] = 42
====

---- CONFIG InfiniteSets ----
====
