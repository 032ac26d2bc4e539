---- MODULE SequencesExt ----
\* SetToSeq is a primitive: it lists a set in ascending order.
EXTENDS Functions
LOCAL INSTANCE Sequences
LOCAL INSTANCE Integers
LOCAL INSTANCE FiniteSets
LOCAL INSTANCE FiniteSetsExt
LOCAL INSTANCE TLC

ToSet(seq) == Range(seq)
SetToSeqs(set) == LET listed == SetToSeq(set)
                  IN  {[i \in DOMAIN listed |-> order[listed[i]]] : order \in Permutations(set)}
SetToSortSeq(set, Precedes(_, _)) == SortSeq(SetToSeq(set), Precedes)
SetToAllKPermutations(set) == UNION {SetToSeqs(part) : part \in SUBSET set}
TupleOf(set, length) == [1..length -> set]
SeqOf(set, longest) == UNION {TupleOf(set, length) : length \in 0..longest}
BoundedSeq(set, longest) == SeqOf(set, longest)

Contains(seq, item) == item \in Range(seq)
Cons(item, seq) == <<item>> \o seq
Front(seq) == SubSeq(seq, 1, Len(seq) - 1)
Last(seq) == seq[Len(seq)]
Reverse(seq) == [i \in 1..Len(seq) |-> seq[Len(seq) + 1 - i]]
Remove(seq, item) == SelectSeq(seq, LAMBDA other : other # item)
ReplaceAll(seq, old, new) == [i \in DOMAIN seq |-> IF seq[i] = old THEN new ELSE seq[i]]
InsertAt(seq, at, item) == Append(SubSeq(seq, 1, at - 1), item) \o SubSeq(seq, at, Len(seq))
RemoveAt(seq, at) == SubSeq(seq, 1, at - 1) \o SubSeq(seq, at + 1, Len(seq))
ReplaceAt(seq, at, item) == [seq EXCEPT ![at] = item]

SelectInSubSeq(seq, from, to, Holds(_)) ==
  LET found == {i \in from..to : Holds(seq[i])} IN IF found = {} THEN 0 ELSE Min(found)
SelectLastInSubSeq(seq, from, to, Holds(_)) ==
  LET found == {i \in from..to : Holds(seq[i])} IN IF found = {} THEN 0 ELSE Max(found)
SelectInSeq(seq, Holds(_)) == SelectInSubSeq(seq, 1, Len(seq), Holds)
SelectLastInSeq(seq, Holds(_)) == SelectLastInSubSeq(seq, 1, Len(seq), Holds)
RemoveFirstMatch(seq, Holds(_)) ==
  LET at == SelectInSeq(seq, Holds) IN IF at = 0 THEN seq ELSE RemoveAt(seq, at)
RemoveFirst(seq, item) == RemoveFirstMatch(seq, LAMBDA other : other = item)

IsPrefix(part, seq) == Len(part) <= Len(seq) /\ part = SubSeq(seq, 1, Len(part))
IsSuffix(part, seq) == Len(part) <= Len(seq) /\ part = SubSeq(seq, Len(seq) + 1 - Len(part), Len(seq))
IsStrictPrefix(part, seq) == Len(part) < Len(seq) /\ IsPrefix(part, seq)
IsStrictSuffix(part, seq) == Len(part) < Len(seq) /\ IsSuffix(part, seq)
Prefixes(seq) == {SubSeq(seq, 1, length) : length \in 0..Len(seq)}
Suffixes(seq) == {SubSeq(seq, from, Len(seq)) : from \in 1..(Len(seq) + 1)}
SubSeqs(seq) == UNION {Prefixes(suffix) : suffix \in Suffixes(seq)}
AllSubSeqs(seq) ==
  {LET listed == SetToSeq(kept) IN [i \in DOMAIN listed |-> seq[listed[i]]] : kept \in SUBSET DOMAIN seq}
CommonPrefixes(seqs) ==
  {part \in UNION {Prefixes(seq) : seq \in seqs} : \A seq \in seqs : IsPrefix(part, seq)}
LongestCommonPrefix(seqs) ==
  LET common == CommonPrefixes(seqs) IN CHOOSE part \in common : \A other \in common : Len(other) <= Len(part)
SeqMod(index, length) == ((index - 1) % length) + 1

FoldLeftDomain(Combine(_, _), start, seq) ==
  LET RECURSIVE Upto(_)
      Upto(n) == IF n = 0 THEN start ELSE Combine(Upto(n - 1), n)
  IN  Upto(Len(seq))
FoldRightDomain(Combine(_, _), seq, start) ==
  LET RECURSIVE From(_)
      From(n) == IF n > Len(seq) THEN start ELSE Combine(n, From(n + 1))
  IN  From(1)
FoldLeft(Combine(_, _), start, seq) == FoldLeftDomain(LAMBDA sofar, i : Combine(sofar, seq[i]), start, seq)
FoldRight(Combine(_, _), seq, start) == FoldRightDomain(LAMBDA i, sofar : Combine(seq[i], sofar), seq, start)
FoldSeq(Combine(_, _), start, seq) == FoldFunction(Combine, start, seq)
FlattenSeq(seqs) == IF seqs = <<>> THEN <<>> ELSE FoldLeft(LAMBDA sofar, seq : sofar \o seq, Head(seqs), Tail(seqs))
Zip(left, right) == [i \in 1..Min({Len(left), Len(right)}) |-> <<left[i], right[i]>>]
====
