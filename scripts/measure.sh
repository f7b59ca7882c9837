#!/usr/bin/env bash
# Repeats the measurements of docs/benchmarks.md, and prints their figures.
#
#   scripts/measure.sh [SECTION...]
#
# Without arguments it runs all sections, which takes many hours; keep the machine idle. It needs the
# peers of scripts/install-peers.sh and the instances in ../shared/bench, and spot-checks needs
# hyperfine. Peers' runs are reused. The sections encodings and consistencies redraw docs/figures.
set -euo pipefail
cd "$(dirname "$0")/.."

sections=(competition application crafted proofs boolean models checking incremental python
  encodings consistencies spot-checks)

export KARC_PEERS=${KARC_PEERS:-$PWD/target/peers}
export PATH=$KARC_PEERS/venv/bin:$KARC_PEERS/bin:$PATH
bench=../shared/bench
karc=target/release/karc
work=target/measure

measure_competition() {
  scripts/race.py $bench/cnf-competition karc kissat --limit 120 --seeds 1 --proof
}

measure_application() {
  scripts/race.py $bench/cnf-application karc "karc --proof-format veripb" kissat --seeds 1,2,3 --proof
}

measure_crafted() {
  scripts/race.py $bench/cnf-crafted "karc --proof-format veripb" kissat --seeds 1 --proof
}

# The same runs without a proof, and with one in each format.
measure_proofs() {
  scripts/race.py $bench/cnf-application karc --seeds 1
  scripts/race.py $bench/cnf-application karc "karc --proof-format "{lrat,veripb} --seeds 1 --proof
}

measure_boolean() {
  scripts/contest.py $bench/pb-competition karc exact cpsat --verify
  scripts/contest.py $bench/maxsat-evaluation karc evalmaxsat cpsat --verify
  scripts/check_optima.py $karc $bench/boolean-optimisation
}

measure_models() {
  scripts/contest.py $bench/minizinc-challenge karc cpsat chuffed --verify
  scripts/contest.py $bench/xcsp3-competition karc ace cpsat --verify
  scripts/contest.py $bench/minizinc-challenge karc cpsat --threads 2
  scripts/check_small_models.py karc
}

measure_checking() {
  scripts/check_proofs.py $bench/cnf-quick karc kissat cadical
  scripts/check_proofs.py $bench/cnf-application karc
  scripts/check_proofs.py $bench/cnf-quick karc kissat --mutants 1000
}

measure_incremental() {
  scripts/incremental.sh
}

# The package gets an environment of its own, so that its karc command hides no other.
measure_python() {
  python3 -m venv $work/venv
  $work/venv/bin/pip install --quiet '.[pysat]' 'ortools==9.15.*'
  $work/venv/bin/python scripts/python_speed.py speed
  $work/venv/bin/python scripts/python_speed.py rc2 $bench/boolean-optimisation
}

measure_encodings() {
  scripts/experiments.py ternary classes scheduling thresholds --budget 100 --plots docs/figures
}

measure_consistencies() {
  scripts/experiments.py consistencies --budget 30 --plots docs/figures
}

measure_spot-checks() {
  # The bad last line stops both solvers once they have read the file.
  { xz -dc $bench/cnf-application/*AES_LOAD-k80.cnf.xz && echo '?'; } >$work/large.cnf
  hyperfine --runs 5 --ignore-failure {$karc,"$KARC_PEERS/kissat"}" -q $work/large.cnf"

  # An answer has an exit status other than 0, so each run is judged by the lines that it prints.
  local file
  for file in "$bench"/consistency/Rlfap-scen*; do
    grep -E '^d CONFLICT|^c seconds' <($karc explain "$file")
  done

  cargo build --quiet --locked --release --features mpi --target-dir $work/mpi
  grep -E '^c (bytes_|seconds)' \
    <(scripts/on-ranks.sh 2 $work/mpi/release/karc -t 8 $bench/cnf-crafted/*mdp-28-12-unsat*)
}

[ $# -gt 0 ] || set -- "${sections[@]}"
for section; do
  if ! declare -F "measure_$section" >/dev/null; then
    echo "usage: $0 [SECTION...], where the sections are: ${sections[*]}" >&2
    exit 2
  fi
done

mkdir -p $work
cargo build --quiet --locked --release
for section; do
  printf '\n== %s, on commit %s\n' "$section" "$(git describe --always --dirty)"
  "measure_$section"
done
