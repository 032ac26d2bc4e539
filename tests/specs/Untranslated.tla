---- MODULE Untranslated ----
\* PlusCal needs its translation.
\* expect: exit=150
EXTENDS Integers, Sequences, FiniteSets, TLC
(* --algorithm Count { variable x = 0; { x := x + 1 } } *)
Inv == x < 2
====

---- CONFIG Untranslated ----
SPECIFICATION Spec
====
