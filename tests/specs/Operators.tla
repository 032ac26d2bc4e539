---- MODULE Operators ----
\* Operators as arguments, user-defined symbols, patterns and mutual recursion.
\* expect: exit=0 states=0
EXTENDS Integers, Sequences, FiniteSets, TLC
a (+) b == a + 2 * b
s^+ == s \o s
Apply(F(_, _), e) == F(e, e)
RECURSIVE Even(_), Odd(_)
Even(n) == n = 0 \/ Odd(n - 1)
Odd(n) == n # 0 /\ Even(n - 1)
ASSUME Apply(\oplus, 1) = 3 /\ Apply(+, 2) = 4 /\ <<1>>^+ = <<1, 1>> /\ Even(10) /\ ~Even(7)
ASSUME \A k \in 1..2 : LET Via(G(_)) == G(1) IN Via(LAMBDA e : e + k) = k + 1
ASSUME {i + j : <<i, j>> \in {<<1, 2>>}, k \in 1..2} = {3} /\ [i, j \in 1..2 |-> i - j][2, 1] = 1
ASSUME [[r |-> <<1, 2>>] EXCEPT !.r[1] = @ + 1, !.r[2] = @ * 5].r = <<2, 10>>
ASSUME Len("abc") = 3 /\ "ab" \o "c" = "abc" /\ SubSeq("abc", 2, 3) = "bc" /\ (1 :> 2 @@ 1 :> 3) = <<2>>
ASSUME SortSeq(<<3, 1, 2>>, <) = <<1, 2, 3>> /\ Cardinality(Permutations(1..4)) = 24
====

---- CONFIG Operators ----
====
