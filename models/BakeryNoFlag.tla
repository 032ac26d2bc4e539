---------------------------- MODULE BakeryNoFlag ----------------------------
(* Bakery, broken: nobody looks at the flags. A process can then pass a rival
   that has read the tickets but not yet written its own, and that rival can
   still come out ahead. The cfg puts NeverChoosing in place of IsChoosing. *)
EXTENDS Bakery

NeverChoosing(p) == FALSE
=============================================================================
