#!/usr/bin/env python3
"""Holds the filters, the k-AC encodings and the other engines to the recorded answers.

  scripts/check_consistencies.py target/release/karc ../shared/bench

On consistency/, every exact algorithm must remove just the recorded number of values. On
xcsp3-tables/, every answer and count must be right. Only k-ac:1 has to answer them all: the other
methods may refuse an instance as too large, or reach their time limit.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

ALGORITHMS = {
    "ac": ["--consistency ac", "--encoding support", "--encoding k-ac:1"],
    "nsac": [f"--consistency {name}" for name in ("nsac-1", "nsac-1acr", "nsacq")],
    "sac": [f"--consistency {name}" for name in ("sac-1", "sac-2", "sac-3", "sac-sds", "sacq")],
}
COMPLETE = "--encoding k-ac:1"
ENCODINGS = ["direct", "support", "k-ac:0", "k-ac:2", "mixed", "mixed:2"]
JOINS = ["pic", "ij:2,1", "pc"]
ENGINES = ["mac", "mnsac", "adc", "adc-neg", "adc-f"]
REFUSALS = ("--encoding auto", "induced width")

# A method, a file, and what came of it.
Verdict = tuple[str, str, str]


def rows(folder: Path) -> list[dict[str, str]]:
    with (folder / "expected.tsv").open() as table:
        return list(csv.DictReader(table, delimiter="\t"))


def run(karc: str, flags: str, path: Path) -> dict[str, Any]:
    command = [karc, *flags.split(), "--json", str(path)]
    return dict(json.loads(subprocess.run(command, capture_output=True, check=False).stdout))


def removal(karc: str, method: str, path: Path, expected: int) -> Verdict:
    found = run(karc, f"filter {method}", path).get("removed")
    return f"filter {method}", path.name, "right" if found == expected else f"removed {found}"


def answer(karc: str, method: str, path: Path, expected: str, limit: float) -> Verdict:
    counting = expected.startswith("COUNT=")
    # With solutions to print, a count cannot be handed to elimination.
    flags = (
        f"{method} -n {'--all' if '--encoding' in method else '--count'}" if counting else method
    )
    limits = "-t 120" if method == COMPLETE else f"-t {limit} --memory-limit 1000"
    report = run(karc, f"{flags} {limits}", path)
    found = {"SATISFIABLE": "SAT", "UNSATISFIABLE": "UNSAT"}.get(report["status"], report["status"])
    if "stopped" in report:
        found = "stopped"
    elif any(sign in report.get("error", "") for sign in REFUSALS):
        found = "refused"
    elif counting:
        found = f"COUNT={report.get('count')}"
    excused = found in ("stopped", "refused") and method != COMPLETE
    return method, path.name, "right" if found == expected else found if excused else f"{found}!"


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("karc", help="the build to check")
    add("bench", type=Path, help="the folder that holds consistency/ and xcsp3-tables/")
    add("--limit", type=float, default=0.5, metavar="SECS", help="time a run that may stop (0.5)")
    add("--jobs", type=int, default=os.cpu_count(), metavar="N", help="runs at a time")
    args = parser.parse_args()
    consistency, tables = args.bench / "consistency", args.bench / "xcsp3-tables"
    methods = [COMPLETE, *(f"--encoding {name}" for name in ENCODINGS + JOINS)]
    methods += [f"--engine {name}" for name in ENGINES]
    with ThreadPoolExecutor(args.jobs) as pool:
        jobs = [
            pool.submit(removal, args.karc, method, consistency / row["file"], int(row[column]))
            for row in rows(consistency)
            for column, algorithms in ALGORITHMS.items()
            for method in algorithms
            if row[column]
        ] + [
            pool.submit(
                answer, args.karc, method, tables / row["file"], row["expected"], args.limit
            )
            for row in rows(tables)
            for method in methods
        ]
        verdicts = [job.result() for job in jobs]
    for method in dict.fromkeys(method for method, _, _ in verdicts):
        tally = Counter(outcome for other, _, outcome in verdicts if other == method)
        print(f"{method:34}", ", ".join(f"{count} {outcome}" for outcome, count in tally.items()))
    wrong = [verdict for verdict in verdicts if verdict[2] not in ("right", "stopped", "refused")]
    for method, name, outcome in wrong:
        print(f"WRONG: {method} on {name}: {outcome}")
    print(f"{sum(verdict[2] == 'right' for verdict in verdicts)} passed, {len(wrong)} failed")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
