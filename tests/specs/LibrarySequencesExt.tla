---- MODULE LibrarySequencesExt ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS SequencesExt, Integers, TLC
ASSUME ToBag(<<>>) = <<>>
ASSUME ToBag([a |-> 1, b |-> 1]) = <<2>>
ASSUME ToSet([a |-> 1]) = {1}
ASSUME SetToSeqs({}) = {<<>>}
ASSUME SetToAllKPermutations({1,2}) = {<<>>, <<1>>, <<2>>, <<1, 2>>, <<2, 1>>}
ASSUME SeqMod(0,3) = 3
ASSUME SeqMod(-1,3) = 2
ASSUME Prefixes("ab") = {"a", "ab", ""}
ASSUME CommonPrefixes({"ab","ac"}) = {"a", ""}
ASSUME LongestCommonPrefix({"abc","abd"}) = "ab"
ASSUME LongestCommonPrefix({<<>>}) = <<>>
ASSUME CommonPrefixes({}) = {}
ASSUME SubSeqs("aba") = {"a", "b", "ab", "", "aba", "ba"}
ASSUME SubSeqs(<<>>) = {<<>>}
ASSUME Front("ab") = "a"
ASSUME Front(<<>>) = <<>>
ASSUME Suffixes(<<>>) = {<<>>}
ASSUME Suffixes(<<1,2>>) = {<<>>, <<2>>, <<1, 2>>}
ASSUME AllSubSeqs(<<1,1,2>>) = {<<>>, <<1>>, <<2>>, <<1, 1>>, <<1, 2>>, <<1, 1, 2>>}
ASSUME AllSubSeqs(<<>>) = {<<>>}
ASSUME Zip(<<>>, <<1>>) = <<>>
ASSUME Interleave(<<1,2>>,<<3,4>>) = <<<<1>>, <<3>>, <<2>>, <<4>>>>
ASSUME Interleave(<<>>,<<>>) = <<<<>>, <<>>>>
ASSUME ReplaceFirstSubSeq("x","","ab") = "xab"
ASSUME ReplaceFirstSubSeq("x","b","abb") = "axb"
ASSUME ReplaceFirstSubSeq("x","","") = "x"
ASSUME ReplaceAllSubSeqs("x","","ab") = "xaxb"
ASSUME ReplaceAllSubSeqs("x","","") = "x"
ASSUME ReplaceAllSubSeqs("","aa","aaa") = "a"
ASSUME ReplaceAllSubSeqs("x","a","") = ""
ASSUME ReplaceFirstSubSeq(<<9>>,<<>>,<<1>>) = <<9, 1>>
ASSUME ReplaceFirstSubSeq(<<9>>,<<2>>,<<1,2,2>>) = <<1, 9, 2>>
ASSUME ReplaceAllSubSeqs(<<9>>,<<>>,<<1,2>>) = <<9, 1, 9, 2>>
ASSUME ReplaceAllSubSeqs(<<9>>,<<1,1>>,<<1,1,1>>) = <<9, 1>>
ASSUME ReplaceAllSubSeqs(<<>>,<<>>,<<1>>) = <<1>>
ASSUME ReplaceAllSubSeqs(<<9>>,<<1>>,<<>>) = <<>>
ASSUME IndexFirstSubSeq(<<>>, <<1>>) = 1
ASSUME IndexFirstSubSeq("b","abb") = 2
ASSUME ReplaceSubSeqAt(2, "x", "b", "abc") = "axc"
ASSUME FlattenSeq(<<"a","b">>) = "ab"
ASSUME FlattenSeq(<<>>) = <<>>
ASSUME FlattenSeq(<<<<>>>>) = <<>>
ASSUME FlattenSeq("") = ""
ASSUME SelectInSubSeq(<<1,2,3>>,2,3,LAMBDA v : v > 0) = 2
ASSUME SelectLastInSubSeq(<<1,2,3>>,1,2,LAMBDA v : v > 0) = 2
ASSUME SelectInSubSeq(<<>>,5,3,LAMBDA v : v > 0) = 0
ASSUME SelectInSeq(<<>>, LAMBDA v : v > 0) = 0
ASSUME SelectInSeq(<<1,"a">>, LAMBDA v : v > 0) = 1
ASSUME FoldSeq(+, 0, [a |-> 1]) = 1
ASSUME FoldLeftDomain(-, 0, <<5,5>>) = -3
ASSUME FoldRightDomain(-, <<5,5,5>>, 0) = 2
ASSUME FoldRight(LAMBDA a, b : b \o a, <<"a","b">>, "") = "ba"
ASSUME Snoc(1, <<>>) = <<1>>
ASSUME IsSorted(<<1,1>>, <) = FALSE
ASSUME Reverse("") = <<>>
ASSUME ReplaceAt(<<1>>, 2, 3) = <<1>>
ASSUME RemoveAt(<<1>>, 2) = <<1>>
ASSUME RemoveAt(<<1>>, 0) = <<1>>
====

---- CONFIG LibrarySequencesExt ----
====
