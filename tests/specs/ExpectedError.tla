---- MODULE ExpectedError ----
\* AssertError finds the error, and says that it does not compare the wording.
\* expect: exit=0 warning=wording
EXTENDS Sequences, TLCExt
ASSUME AssertError("Attempted to apply Head to the empty sequence.", Head(<<>>))
ASSUME ~AssertError("Attempted to apply Head to the empty sequence.", Head(<<1>>))
====

---- CONFIG ExpectedError ----
====
