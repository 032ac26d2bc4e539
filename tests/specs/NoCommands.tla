---- MODULE NoCommands ----
\* A spec cannot run a command.
\* expect: exit=152
EXTENDS IOUtils
VARIABLE x
Init == x = 0
Next == x' = IOExec(<<"true">>)
====

---- CONFIG NoCommands ----
INIT Init NEXT Next
====
