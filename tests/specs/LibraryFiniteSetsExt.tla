---- MODULE LibraryFiniteSetsExt ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS FiniteSetsExt, TLC
ASSUME kSubset(0, {}) = {{}}
ASSUME kSubset(-1, {1}) = {}
ASSUME kSubset(3, {1}) = {}
ASSUME kSubset(2, {"a","b","c"}) = {{"a", "b"}, {"a", "c"}, {"b", "c"}}
ASSUME Cardinality(kSubset(15, 1..30)) = 155117520
ASSUME ({1,2,3} \in kSubset(3, 1..60)) = TRUE
ASSUME ({} \in kSubset(1, {1})) = FALSE
ASSUME (kSubset(27, 1..27) = {1..27}) = TRUE
ASSUME Choices({}) = {{}}
ASSUME Choices({{}}) = {}
ASSUME Choices({{1,2},{2,3}}) = {{2}, {1, 2}, {1, 3}, {2, 3}}
ASSUME SymDiff({1},{1,2}) = {2}
ASSUME FlattenSet({{1},{2}}) = {1, 2}
ASSUME MapThenSumSet(LAMBDA x : x * x, 1..3) = 14
ASSUME ChooseUnique(1..3, LAMBDA x : x > 2) = 3
ASSUME ReduceSet(LAMBDA a, b: b * 10 + a, {3,1,2}, 0) = 123
====

---- CONFIG LibraryFiniteSetsExt ----
====
