---- MODULE TwoConfigs ----
\* Of several embedded cfgs, the one with the file's name is read.
\* expect: exit=10
CONSTANT N
ASSUME N = 1
====

---- CONFIG TwoConfigsOther ----
CONSTANT N = 1
====

---- CONFIG TwoConfigs ----
CONSTANT N = 2
====
