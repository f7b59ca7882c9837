"""Generates instances, runs karc on them within a budget, and prints tables."""

import json
import os
import re
import resource
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any


@dataclass
class Run:
    """One run: its CPU seconds, and the object that --json printed."""

    seconds: float
    report: dict[str, Any]

    @property
    def status(self) -> str:
        return str(self.report.get("status"))

    @property
    def solved(self) -> bool:
        return self.status in ("SATISFIABLE", "UNSATISFIABLE")

    def figure(self, name: str) -> float:
        return float(self.report.get("statistics", {}).get(name, 0))

    @property
    def dead_ends(self) -> float:
        """Conflicts for the SAT solver, and failures for MAC."""
        return self.figure("conflicts") + self.figure("failures")


@dataclass
class Lab:
    karc: Path
    bench: Path
    folder: Path
    plots: Path
    budget: float
    limit: int
    reuse: bool
    spent: float = 0.0
    kept: dict[str, Run] = field(default_factory=dict)
    answers: dict[Path, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        if self.reuse and self.log.exists():
            rows = map(json.loads, self.log.read_text().splitlines())
            self.kept = {row["key"]: Run(**row["run"]) for row in rows}

    @property
    def log(self) -> Path:
        return self.folder / "runs.jsonl"

    def seeds(self, share: float = 1.0, most: int = 50) -> Iterator[int]:
        """Seeds from 1, for as many whole rounds as fit this share of the budget. At least one."""
        start = self.spent
        for seed in range(1, most + 1):
            yield seed
            if (self.spent - start) * (seed + 1) / seed > self.budget * share:
                return

    def instance(self, family: str, seed: int = 0) -> Path:
        path = self.folder / re.sub(r"[^\w.]+", "-", f"{family} {seed}")
        command = [str(self.karc), "generate", *family.split(), "--seed", str(seed)]
        if not (self.reuse and path.exists()):
            subprocess.run([*command, "-o", str(path)], check=True)
        return path

    def run(self, path: Path, flags: str) -> Run:
        """Runs `karc FLAGS PATH`. Two runs that disagree on an instance end the experiment."""
        key = f"{flags} {path.name} {self.limit}"
        run = self.kept.get(key) or self.measure(path, flags, key)
        self.spent += run.seconds
        if run.solved and self.answers.setdefault(path, run.status) != run.status:
            raise SystemExit(f"karc {flags} {path}: {run.status} contradicts an earlier run")
        return run

    def measure(self, path: Path, flags: str, key: str) -> Run:
        command = [str(self.karc), *flags.split(), str(path), "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
            # A limit on CPU time gives the same runs on a busy machine. karc answers SIGXCPU.
            resource.prlimit(child.pid, resource.RLIMIT_CPU, (self.limit, self.limit + 5))
            assert child.stdout
            output = child.stdout.read()
            usage = os.wait4(child.pid, 0)[2]
        if not output:
            raise SystemExit(f"{' '.join(command)} printed nothing")
        report = json.loads(output)
        for bulky in ("solution", "variables"):
            if isinstance(report.get(bulky), dict | list):
                del report[bulky]
        run = Run(usage.ru_utime + usage.ru_stime, report)
        with self.log.open("a") as log:
            print(json.dumps({"key": key, "run": asdict(run)}), file=log)
        return run


def random_family(variables: int, values: int, constraints: int, arity: int, nogoods: int) -> str:
    return (
        f"random --variables {variables} --values {values} --constraints {constraints}"
        f" --arity {arity} --nogoods {nogoods}"
    )


def mean(values: Iterable[float]) -> float:
    listed = list(values)
    return sum(listed) / len(listed)


def shown(value: float) -> str:
    """Two or three significant digits, and whole numbers in full."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}" if value >= 1 else f"{value:.2g}"


def effort(runs: Sequence[Run]) -> str:
    """Mean seconds and dead ends. A run that reached its limit makes both lower bounds."""
    sign = "" if all(run.solved for run in runs) else ">"
    seconds, dead_ends = mean(r.seconds for r in runs), mean(r.dead_ends for r in runs)
    return f"{sign}{shown(seconds)} s, {shown(dead_ends)}"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints a table as Markdown."""
    print(f"\n{title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
