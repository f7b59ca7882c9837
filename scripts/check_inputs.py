#!/usr/bin/env python3
"""Holds the `karc` on the PATH to a folder of awkward inputs and its expected.tsv.

  scripts/check_inputs.py ../shared/inputs

A row expects SAT or UNSAT (with "+warning" if the file is faulty), COUNT=n, UNSUPPORTED or ERROR.
"""

import csv
import re
import subprocess
import sys
from pathlib import Path

ANSWERS = {"SAT": ("s SATISFIABLE", 10), "UNSAT": ("s UNSATISFIABLE", 20)}


def karc(file: Path, *flags: str) -> subprocess.CompletedProcess[str]:
    command = ["karc", "-q", "-n", "--time-limit=20", "--memory-limit=100", *flags, str(file)]
    return subprocess.run(command, capture_output=True, text=True)


def holds(file: Path, expected: str) -> bool:
    kind, _, count = expected.partition("=")
    run = karc(file, "--count") if count else karc(file)
    lines = run.stdout.splitlines()
    names_line = re.search(rf"{re.escape(file.name)}:\d+: ", run.stderr) is not None
    if count:
        return lines[1:] == [f"d FOUND SOLUTIONS {count}", "d COMPLETE EXPLORATION"]
    if kind in ("ERROR", "UNSUPPORTED"):
        verdict = ["s UNSUPPORTED"] if kind == "UNSUPPORTED" else []
        return (lines, run.returncode) == (verdict, 1) and names_line
    answer, _, warning = kind.partition("+")
    line, status = ANSWERS[answer]
    strict_status = karc(file, "--strict").returncode
    expectation = ([line], status, bool(warning), 1 if warning else status)
    return (lines, run.returncode, names_line, strict_status) == expectation


def main() -> int:
    folder = Path(sys.argv[1])
    with (folder / "expected.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
    failures = [row for row in rows if not holds(folder / row["file"], row["expected"])]
    for row in failures:
        print(f"{row['file']}: expected {row['expected']} ({row['why']})")
    print(f"inputs: {len(rows) - len(failures)} passed, {len(failures)} failed")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main())
