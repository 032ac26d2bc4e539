#!/bin/sh
# Installs the given wheel in a fresh environment, and runs it outside the checkout with no Rust on PATH.
set -eu
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
python3 -m venv "$scratch/env"
"$scratch/env/bin/pip" install --quiet --disable-pip-version-check --no-index "$1"
cd "$scratch"
PATH="$scratch/env/bin" symcheck --procs 3 --bound 4 | grep 'states  21,776,686'
printf '%s\n' '---- MODULE M ----' 'EXTENDS Naturals' 'VARIABLE x' 'Init == x = 0' "Next == x' = (x + 1) % 5" '====' > M.tla
echo 'INIT Init NEXT Next' > M.cfg
env/bin/symcheck java-home java > /dev/null
java/bin/java tlc2.TLC M | grep '^5 states generated, 5 distinct states found'
