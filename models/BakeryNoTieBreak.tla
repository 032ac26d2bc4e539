-------------------------- MODULE BakeryNoTieBreak --------------------------
(* Bakery, broken: equal tickets are not ordered by process number. Two
   processes that choose at the same time can take the same ticket, and each
   then passes the other. The cfg puts NotBehind in place of Ahead. *)
EXTENDS Bakery

NotBehind(p, q) == num[p] <= num[q]
=============================================================================
