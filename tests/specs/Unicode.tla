---- MODULE Unicode ----
\* Unicode spellings mean what the ASCII ones do.
\* expect: exit=0 states=3 depth=3
EXTENDS Integers, Sequences, FiniteSets, TLC
VARIABLE x
Init ≜ x = 0
Next ≜ ∨ ∧ x ≤ 1 (* größer → *) ∧ x' = x + 1
       ∨ ∃ n ∈ 0‥2 : n ≠ x ∧ x ≥ 2 ∧ x' = n
Spec ≜ Init ∧ □[Next]_⟨x⟩ ∧ WF_x(Next)
Inv ≜ x ∈ ℕ ∧ {x} ⊆ {0} ∪ {1, 2} ∧ ¬(x ∉ ℤ) ∧ [a ↦ 1].a = 1
Live ≜ □◇(x = 2)
====

---- CONFIG Unicode ----
SPECIFICATION Spec INVARIANT Inv PROPERTY Live
====
