\* Written by `symcheck infer`, which replaces it only if it is unchanged (71e14c12).
---- MODULE Found ----
EXTENDS LockServer

Types ==
  /\ requests \subseteq Client
  /\ grants \subseteq Client
  /\ releases \subseteq Client
  /\ holders \subseteq Client
  /\ free \in BOOLEAN

\* Acquire needs it to preserve Lemma4.
\* Grant needs it to preserve Lemma5.
Lemma1 == free => grants = {}

\* Acquire needs it to preserve MutualExclusion.
\* Release needs it to preserve Lemma3.
Lemma2 == grants # {} => holders = {}

\* Reclaim needs it to preserve Lemma1.
\* Acquire needs it to preserve Lemma7.
Lemma3 == grants # {} => releases = {}

\* Grant needs it to preserve Lemma2.
\* Release needs it to preserve Lemma6.
Lemma4 == free => holders = {}

\* Acquire needs it to preserve Lemma2.
Lemma5 == \A i, j \in Client : i \in grants /\ j \in grants => i = j

\* Grant needs it to preserve Lemma3.
Lemma6 == free => releases = {}

\* Reclaim needs it to preserve Lemma4.
\* Release needs it to preserve Lemma8.
Lemma7 == releases # {} => holders = {}

\* Reclaim needs it to preserve Lemma6.
Lemma8 == \A i, j \in Client : i \in releases /\ j \in releases => i = j

Inductive ==
  /\ Types
  /\ Lemma1
  /\ Lemma2
  /\ Lemma3
  /\ Lemma4
  /\ Lemma5
  /\ Lemma6
  /\ Lemma7
  /\ Lemma8
  /\ MutualExclusion
====
