---- MODULE LibraryBitwise ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS Bitwise, Integers, TLC
ASSUME Not(0) = 0
ASSUME Not(5) = 2
ASSUME Not(-1) = 0
ASSUME Not(2147483647) = 0
ASSUME Not(1024) = 1023
ASSUME (-1 & 5) = -1
ASSUME (-2 | 1) = -1
ASSUME shiftR(-1, 1) = 2147483647
ASSUME shiftR(8, 33) = 4
ASSUME shiftR(8,-1) = 0
ASSUME (5 ^^ 3) = 6
====

---- CONFIG LibraryBitwise ----
====
