---- MODULE TLC ----
\* Print, Assert, :>, @@, Permutations, ToString and Any are primitives.
LOCAL INSTANCE Naturals
LOCAL INSTANCE Sequences

PrintT(value) == Print(value, TRUE)
TLCEval(value) == value

\* Insertion sort, which keeps equal items in order.
SortSeq(seq, Precedes(_, _)) ==
  LET RECURSIVE Place(_, _, _), Upto(_)
      Place(item, sorted, n) ==
        IF n > 0 /\ Precedes(item, sorted[n]) THEN Place(item, sorted, n - 1)
        ELSE Append(SubSeq(sorted, 1, n), item) \o SubSeq(sorted, n + 1, Len(sorted))
      Upto(n) == IF n = 0 THEN <<>> ELSE Place(seq[n], Upto(n - 1), n - 1)
  IN  Upto(Len(seq))
====
