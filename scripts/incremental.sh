#!/usr/bin/env bash
# Times karc and CaDiCaL on the same IPASIR calls, those of benches/incremental.c, and fails if
# their answers differ. Needs Debian's libcadical-dev, which scripts/install-peers.sh installs.
#
#   scripts/incremental.sh [SEED [CARGO_PROFILE]]
set -euo pipefail

seed=${1:-1} profile=${2:-release}
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

cargo build --quiet --profile "$profile" -p karc-ipasir
cc -O2 -Iipasir/include -c benches/incremental.c -o "$work/calls.o"
cc "$work/calls.o" "target/$profile/libkarc_ipasir.a" -lm -o "$work/karc"
c++ "$work/calls.o" -lcadical -o "$work/cadical"

for solver in karc cadical; do
  echo "$solver"
  "$work/$solver" "$seed" | tee "$work/$solver.out"
done
diff <(awk '{ $2 = ""; print }' "$work/karc.out") <(awk '{ $2 = ""; print }' "$work/cadical.out")
