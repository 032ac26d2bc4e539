---- MODULE UndecidedSets ----
\* What the forms do not tell is refused, never guessed.
\* expect: exit=152
EXTENDS Naturals
ASSUME {n \in Nat : n * n = 2} # {}
====

---- CONFIG UndecidedSets ----
====
