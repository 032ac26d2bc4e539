---- MODULE Laziness ----
\* Arguments, LET definitions and the new value of an EXCEPT are evaluated only if used.
\* expect: exit=0 states=0
EXTENDS Integers, Sequences, FiniteSets, TLC
Left(a, b) == a
Fib[n \in Nat] == IF n < 2 THEN n ELSE Fib[n - 1] + Fib[n - 2]
ASSUME Left(1, 1 \div 0) = 1 /\ (LET bad == Head(<<>>) IN TRUE) /\ [<<1>> EXCEPT ![2] = 1 \div 0] = <<1>>
ASSUME Fib[40] = 102334155
ASSUME \A k \in {1} : LET f[n \in 0..45] == IF n < 2 THEN n * k ELSE f[n - 1] + f[n - 2] IN f[40] = 102334155
====

---- CONFIG Laziness ----
====
