---- MODULE LibraryText ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS Integers, Sequences, Json, TLCExt, FiniteSets, TLC
CONSTANTS m1, m2
ASSUME ToString(<<1..3, [zb |-> 1, za |-> 2]>>) \o ToString(1..0) \o ToJson([yb |-> 1, ya |-> [q |-> {1}, p |-> <<>>]])
  = "<<1..3, [zb |-> 1, za |-> 2]>>{}{\"yb\":1,\"ya\":{\"q\":[1],\"p\":[]}}"
ASSUME ToJson(<<>>) \o ToJsonObject(<<>>) \o ToJsonArray(<<>>) \o ToJsonObject(<<5>>) \o ToJsonObject([i \in 1..2 |-> i])
  = "[]{}[]{\"0\":5}[1,2]"
ASSUME ToJson("a<b>&'=\"\\\n\t") \o ToJson(m1) \o ToJson({m1}) \o ToJson((0 :> 1) @@ (1 :> 2)) \o ToJson(<<1,"a">> :> 2)
  = "\"a<b>&'=\\\"\\\\\\n\\t\"\"m1\"[\"m1\"]{\"0\":1,\"1\":2}{\"<<1, \\\"a\\\">>\":2}"
ASSUME ToJsonArray(0 :> 1) = "{\"0\":1}"
ASSUME ToJsonObject(1 :> 2) = "[2]"
ASSUME ToJsonObject(1 :> "a" @@ 2 :> "b") = "[\"a\",\"b\"]"
ASSUME ToJsonArray(SUBSET {1,2}) \o ToJson([{1} -> {1,2}]) \o ToJson({1} \X {2}) \o ToJson([a : {1}]) \o ToJson(TRUE)
  = "[[],[1],[2],[1,2]][[1],[2]][[1,2]][{\"a\":1}]true"
ASSUME Len("é😀") = 3
ASSUME (CHOOSE z \in {"zz", "b", "a", "seq", "val"} : TRUE) = "a"
ASSUME {"zz", "b", "a", "seq", "val", "F", "key", "value"}
  = {"a", "F", "value", "val", "b", "key", "seq", "zz"}
ASSUME (TLCModelValue("m1") = m1) = TRUE
ASSUME ToTrace(CounterExample) = <<>>
ASSUME SortSeq(<<3,1,2>>, LAMBDA a, b : a > b) = <<3, 2, 1>>
====

---- CONFIG LibraryText ----
CONSTANTS m1 = m1 m2 = m2
====
