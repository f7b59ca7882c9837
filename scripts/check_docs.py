#!/usr/bin/env python3
"""Runs the `console` blocks of Markdown pages, and compares the output with what they show.

  scripts/check_docs.py README.md docs/*.md

Each page runs in a scratch folder that has examples/ and minizinc/, with the `karc` on the PATH. A
line that opens with "$ " is a command. Each line after it must be printed, in that order, where
"..." stands for any text and runs of blanks are equal. An error status must show its error.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ANSWER_STATUSES = (0, 10, 20, 30)
TIMEOUT_SECONDS = 120


def examples(page: Path) -> Iterator[tuple[str, list[str]]]:
    for block in re.findall(r"^```console\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        for example in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
            command, *shown = example.splitlines()
            yield command, shown


def fault_of(command: str, shown: list[str], folder: str) -> str | None:
    run = subprocess.run(
        ["bash", "-c", command],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=TIMEOUT_SECONDS,
    )
    if run.returncode not in ANSWER_STATUSES and not any("error" in line for line in shown):
        return f"ended with status {run.returncode}:\n{run.stdout}"
    printed = (" ".join(line.split()) for line in run.stdout.splitlines())
    for line in (" ".join(line.split()) for line in shown):
        pattern = ".*".join(map(re.escape, line.split("...")))
        if line not in ("", "...") and not any(re.fullmatch(pattern, text) for text in printed):
            return f"did not print\n{line}\nbut\n{run.stdout}"
    return None


def main() -> int:
    passed = failed = 0
    for page in map(Path, sys.argv[1:]):
        with tempfile.TemporaryDirectory() as folder:
            for name in ("examples", "minizinc"):
                shutil.copytree(ROOT / name, Path(folder, name))
            for command, shown in examples(page):
                if fault := fault_of(command, shown, folder):
                    print(f"{page}: `{command}` {fault}")
                    failed += 1
                else:
                    passed += 1
    print(f"docs: {passed} passed, {failed} failed")
    return int(failed > 0 or passed == 0)


if __name__ == "__main__":
    sys.exit(main())
