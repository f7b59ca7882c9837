"""One timed run of one solver, and the store that keeps the peers' results."""

import contextlib
import json
import os
import signal
import subprocess
import threading
import time
from dataclasses import asdict, dataclass
from pathlib import Path

from .entrants import Entrant
from .instances import Instance

# After SIGTERM a solver has this long to print its statistics and its best solution.
GRACE_SECONDS = 1.5


@dataclass(frozen=True)
class Job:
    entrant: Entrant
    instance: Instance
    seed: int | None
    limit: float
    counting: bool
    proving: bool
    log: Path

    @property
    def proof(self) -> Path:
        return self.log.with_suffix(".drat")

    @property
    def key(self) -> str:
        """Everything that decides the result, but for the limit."""
        file = f"{self.instance.name}:{self.instance.path.stat().st_size}"
        return json.dumps([self.entrant.label, file, self.seed, self.counting, self.proving])

    def command(self) -> list[str]:
        recipe = self.entrant.recipe
        flags = [recipe.seed.format(self.seed)] if self.seed is not None and recipe.seed else []
        if self.counting and recipe.count:
            flags.append(recipe.count)
        proof = [str(self.proof)] if self.proving else []
        return self.entrant.command(self.instance.path, flags) + proof


@dataclass
class Result:
    """`answer` is as in expected.tsv, or ? without one. `fault` says why it does not count."""

    seconds: float
    cpu_seconds: float
    megabytes: float
    limit: float
    exit_status: int
    answer: str = "?"
    fault: str = ""
    model_checked: bool = False

    def solved_within(self, limit: float) -> bool:
        return self.answer != "?" and not self.fault and self.seconds <= limit


RUNNING: set[int] = set()


def signal_group(group: int, number: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.killpg(group, number)


def kill_running() -> None:
    for group in list(RUNNING):
        signal_group(group, signal.SIGKILL)


def run(job: Job) -> Result:
    """Times the whole process. It has a process group of its own, so its children end with it."""
    job.log.parent.mkdir(parents=True, exist_ok=True)
    job.proof.unlink(missing_ok=True)
    command = job.command()
    with job.log.open("wb") as log, job.log.with_suffix(".err").open("wb") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=log, stderr=errors, process_group=0
        )
    RUNNING.add(process.pid)
    timers = [
        threading.Timer(job.limit, signal_group, (process.pid, signal.SIGTERM)),
        threading.Timer(job.limit + GRACE_SECONDS, signal_group, (process.pid, signal.SIGKILL)),
    ]
    for timer in timers:
        timer.start()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    for timer in timers:
        timer.cancel()
    signal_group(process.pid, signal.SIGKILL)
    RUNNING.discard(process.pid)
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Result(seconds, cpu_seconds, usage.ru_maxrss / 1024, job.limit, process.returncode)


class Store:
    """Judged results, one JSON object a line. A later line replaces an earlier one."""

    def __init__(self, path: Path) -> None:
        self.path = path
        rows = map(json.loads, path.read_text().splitlines()) if path.exists() else []
        self.results = {row["key"]: Result(**row["result"]) for row in rows}

    def find(self, job: Job) -> Result | None:
        """A result that says what a run under this job's limit would do."""
        result = self.results.get(job.key)
        if result and (result.limit >= job.limit or result.seconds < result.limit):
            return result
        return None

    def add(self, job: Job, result: Result) -> None:
        self.results[job.key] = result
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("a") as rows:
            print(json.dumps({"key": job.key, "result": asdict(result)}), file=rows)
