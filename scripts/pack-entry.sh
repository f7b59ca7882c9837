#!/usr/bin/env bash
# Packs the committed source as an entry for the SAT Competition's main track.
#
#   scripts/pack-entry.sh OUT.zip [drat|lrat|veripb]
#
# The entry has every crate that it needs. `build.sh` builds it and `run.sh FORMULA FOLDER` runs it;
# both are there under StarExec's names too. The proof is in VeriPB unless another format is named.
set -euo pipefail

format=${2:-veripb}
if [ $# -lt 1 ] || [ $# -gt 2 ] || [[ ! $format =~ ^(drat|lrat|veripb)$ ]]; then
  echo "usage: $0 OUT.zip [drat|lrat|veripb]" >&2
  exit 1
fi
out=$(realpath "$1")
cd "$(dirname "$0")/.."
entry=$(mktemp -d)
trap 'rm -r "$entry"' EXIT

mkdir -p "$entry/source/.cargo" "$entry/bin"
git archive HEAD | tar -x -C "$entry/source"
install scripts/entry/{build,run}.sh "$entry"
echo "$format" >"$entry/proof-format"
echo "karc $(git rev-parse --short HEAD), with $format proofs" >"$entry/starexec_description.txt"

cd "$entry"
# shellcheck disable=SC2016
printf '#!/bin/sh\nexec "$(dirname "$0")/%s" "$@"\n' build.sh >starexec_build
# shellcheck disable=SC2016
printf '#!/bin/sh\nexec "$(dirname "$0")/%s" "$@"\n' ../run.sh >bin/starexec_run_default
chmod +x starexec_build bin/starexec_run_default
(cd source && cargo vendor --locked --respect-source-config >../vendor.toml 2>../vendor.log) ||
  { cat vendor.log >&2 && false; }
mv vendor.toml source/.cargo/config.toml
rm vendor.log

# A zip file cannot say that a file is older than 1980, as some in crates claim to be.
find . -exec touch {} +
rm -f "$out"
python3 -m zipfile --create "$out" ./*
echo "wrote $out"
