---- MODULE Bitwise ----
\* &, | and ^^ are primitives.
LOCAL INSTANCE Integers

RECURSIVE shiftR(_, _), Not(_)
shiftR(number, places) == IF places = 0 THEN number ELSE shiftR(number \div 2, places - 1)

\* Flips the bits up to the highest one that is set.
Not(number) == IF number = 0 THEN 0 ELSE 2 * Not(number \div 2) + (1 - (number % 2))
====
