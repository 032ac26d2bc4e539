---- MODULE LibraryIOUtils ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS IOUtils, Integers, TLC
ASSUME atoi("12") = 12
ASSUME atoi("-3") = -3
ASSUME atoi("+4") = 4
ASSUME zeroPadN(7,3) = "007"
ASSUME zeroPadN(1234,2) = "1234"
ASSUME zeroPadN(-1,3) = "0-1"
====

---- CONFIG LibraryIOUtils ----
====
