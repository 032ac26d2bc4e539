---- MODULE LibraryFailure ----
\* A failure inside the library is shown at the call.
\* expect: exit=75 trace=2
EXTENDS SequencesExt
VARIABLE q
Init == q = <<1>>
Next == q' = <<>>
Inv == Last(q) = 1
====

---- CONFIG LibraryFailure ----
INIT Init NEXT Next INVARIANT Inv
====
