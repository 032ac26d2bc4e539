---- MODULE Sequences ----
\* Seq, Len, \o, Append, Head, Tail and SubSeq are primitives.
LOCAL INSTANCE Naturals

SelectSeq(seq, Keep(_)) ==
  LET RECURSIVE Upto(_)
      Upto(n) == IF n = 0 THEN <<>>
                 ELSE LET before == Upto(n - 1)
                      IN  IF Keep(seq[n]) THEN Append(before, seq[n]) ELSE before
  IN  Upto(Len(seq))
====
