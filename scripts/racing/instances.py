"""Folders of instances, with the answers that their expected.tsv records."""

import bz2
import csv
import gzip
import lzma
import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

KINDS = ("cnf", "xml", "wcnf", "opb")
UNPACKERS: dict[str, Callable[[Path, str], Any]] = {
    ".xz": lzma.open,
    ".lzma": lzma.open,
    ".gz": gzip.open,
    ".bz2": bz2.open,
}


@dataclass(frozen=True)
class Instance:
    """An unpacked file. `expected` is SAT, UNSAT, OPT=cost, COUNT=solutions or ?."""

    path: Path
    expected: str

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def kind(self) -> str:
        return self.path.suffix[1:]


def plain_name(name: str) -> str:
    """The name without its compression suffix."""
    path = Path(name)
    return path.stem if path.suffix in UNPACKERS else path.name


def load(folder: Path, pattern: str, cache: Path) -> list[Instance]:
    """The instances whose names match, unpacked into `cache` so that no run is timed unpacking."""
    expected = {}
    if (table := folder / "expected.tsv").exists():
        with table.open() as rows:
            for row in csv.DictReader(rows, delimiter="\t"):
                expected[plain_name(row["file"])] = row["expected"]
    instances = []
    for source in sorted(folder.iterdir()):
        name = plain_name(source.name)
        if Path(name).suffix[1:] in KINDS and re.search(pattern, name):
            target = cache / folder.resolve().name / name
            if not target.exists() or target.stat().st_mtime < source.stat().st_mtime:
                unpack(source, target)
            instances.append(Instance(target, expected.get(name, "?")))
    return instances


def unpack(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(target.name + ".part")
    opener = UNPACKERS.get(source.suffix, open)
    with opener(source, "rb") as packed, partial.open("w+b") as plain:
        shutil.copyfileobj(packed, plain)
        if target.suffix == ".cnf":
            # Kissat and rate refuse SATLIB's closing "%" line.
            tail_start = plain.seek(max(0, plain.tell() - 64))
            if (mark := plain.read().find(b"\n%")) >= 0:
                plain.truncate(tail_start + mark + 1)
    partial.replace(target)
