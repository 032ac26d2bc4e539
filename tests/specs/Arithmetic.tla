---- MODULE Arithmetic ----
\* Division rounds down, and unary minus binds looser than it.
\* expect: exit=0 states=0
EXTENDS Integers, Sequences, FiniteSets, TLC
ASSUME (-7) \div 2 = -4 /\ 7 \div (-2) = -4 /\ -7 \div 2 = -3 /\ (-7) % 3 = 2
ASSUME 2^10 = 1024 /\ (-2)^3 = -8 /\ \b101 = 5 /\ \hFF = 255 /\ \o17 = 15 /\ 10 - 3 - 2 = 5
====

---- CONFIG Arithmetic ----
====
