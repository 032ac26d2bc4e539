---- MODULE DefinitionByName ----
\* TLCEvalDefinition evaluates a definition of the root module.
\* expect: explicit.exit=12 explicit.trace=3
EXTENDS Naturals, TLCExt
VARIABLE x
Init == x = 0
Next == x' = x + 1
Double == 2 * x
Inv == TLCEvalDefinition("Double") < 4
====

---- CONFIG DefinitionByName ----
INIT Init NEXT Next INVARIANT Inv
====
