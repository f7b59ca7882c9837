#!/usr/bin/env bash
# Runs the solver's random tester: scripts/random-test.sh [SEQUENCES] [FIRST_SEED]
# A failure is printed shrunk; keep it as a file in solver/tests/random/regressions/.
set -euo pipefail
cd "$(dirname "$0")/.."
KARC_SEQUENCES=${1:-100000} KARC_FIRST_SEED=${2:-0} \
    cargo test -p karc-solver --test random random_ -- --nocapture
