#!/usr/bin/env python3
"""Compares `karc check` with `rate -d`, on whole proofs and on damaged ones.

  scripts/check_proofs.py ../shared/bench/cnf-quick karc kissat cadical
  scripts/check_proofs.py ../shared/bench/cnf-quick karc kissat cadical --mutants 1000

Each solver proves each unsatisfiable file. Both checkers must accept every proof, and are timed.

On a mutant they may differ and both be right, since each checks only the lemmas that its own
refutation needs. So a difference must be backed: an acceptance by a trimmed proof that rate
accepts, a refusal by rate's forward mode, which checks every lemma, refusing too.
"""

import argparse
import random
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from racing import instances
from racing.entrants import PEERS, Entrant, program

# Mutants are made of proofs up to this size, which keeps a thousand of them to minutes.
MUTATED_BYTES = 400_000


def cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def verifies(*command: str | Path) -> bool:
    return "s VERIFIED" in subprocess.run(command, capture_output=True, text=True).stdout


def prove(solver: Entrant, formula: Path, proof: Path, limit: int, *flags: str) -> bool:
    def limit_cpu() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))

    proof.unlink(missing_ok=True)
    command = [*solver.command(formula, ["-q", *flags]), str(proof)]
    return subprocess.run(command, capture_output=True, preexec_fn=limit_cpu).returncode == 20


def mutate(steps: list[str], rng: random.Random) -> list[str]:
    """One to three edits. Most lemmas can be spared, so late ones are hit more often."""
    steps = steps.copy()
    for _ in range(rng.randint(1, 3)):
        lemmas = [i for i, step in enumerate(steps) if step[0] not in "d0"]
        if not lemmas:
            break
        at = lemmas[int(len(lemmas) * rng.random() ** 0.5)]
        literals = steps[at].split()[:-1]
        place = rng.randrange(len(literals))
        match rng.choice(["drop", "cut", "delete", "swap", "flip", "shorten", "replace"]):
            case "drop":
                del steps[at]
            case "cut":
                steps[at:] = ["0"]
            case "delete":
                steps.insert(at + 1, f"d {steps[at]}")
            case "swap":
                steps.insert(rng.randrange(at + 1), steps.pop(at))
            case "flip":
                literals[place] = str(-int(literals[place]))
                steps[at] = " ".join([*literals, "0"])
            case "shorten":
                steps[at] = " ".join([*literals[:place], *literals[place + 1 :], "0"])
            case "replace":
                literals[place] = steps[rng.choice(lemmas)].split()[0]
                steps[at] = " ".join([*literals, "0"])
    return steps


def judge_mutant(karc: str, formula: Path, folder: Path) -> str:
    proof, lrat, core, trimmed = (folder / name for name in ("mutant", "lrat", "core", "trimmed"))
    rate = (program("rate"), "-d")
    ours = verifies(karc, "check", formula, "--proof", proof, "--lrat", lrat, "--core", core)
    if ours == verifies(*rate, formula, proof):
        return "both accept" if ours else "both refuse"
    if ours:
        steps = [line.split()[1:] for line in lrat.read_text().splitlines()]
        lemmas = [" ".join(step[: step.index("0") + 1]) for step in steps if step[0] != "d"]
        trimmed.write_text("\n".join([*lemmas, ""]))
        backed = verifies(*rate, core, trimmed)
        return "only karc accepts, and rate accepts its trimmed proof" if backed else "WRONG"
    backed = not verifies(*rate, "--forward", formula, proof)
    return "only karc refuses, as rate's forward mode does" if backed else "WRONG"


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("solvers", nargs="+", type=Entrant, help="as for race.py")
    parser.add_argument("--checker", default="karc", help="the build of karc that checks")
    parser.add_argument("--only", default="", metavar="REGEX")
    parser.add_argument("--limit", type=int, default=30, metavar="SECS", help="for each solver run")
    parser.add_argument("--mutants", type=int, default=0, metavar="N")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    checker = Entrant(arguments.checker).command(Path(), [])[0]
    loaded = instances.load(arguments.folder, arguments.only, PEERS / "instances")
    formulas = [instance.path for instance in loaded if instance.expected == "UNSAT"]

    outcomes: Counter[str] = Counter()
    seconds = {"karc": 0.0, "rate": 0.0}
    originals = []
    flags = ["--no-binary"] if arguments.mutants else []
    with tempfile.TemporaryDirectory() as scratch:
        proof = Path(scratch, "proof")
        for formula, solver in ((f, s) for f in formulas for s in arguments.solvers):
            if not prove(solver, formula, proof, arguments.limit, *flags):
                outcomes[f"{solver.label} gives no proof within the limit"] += 1
                continue
            if arguments.mutants:
                if max(proof.stat().st_size, formula.stat().st_size) <= MUTATED_BYTES:
                    originals.append((formula, proof.read_text().splitlines()))
                continue
            row = f"{formula.name[:52]:<52} {solver.label[-10:]:<10}"
            commands = {
                "karc": (checker, "check", str(formula), "--proof", str(proof)),
                "rate": (program("rate"), "-d", str(formula), str(proof)),
            }
            for name, command in commands.items():
                start = cpu_of_children()
                accepted = verifies(*command)
                seconds[name] += (spent := cpu_of_children() - start)
                outcomes[f"{name} accepts" if accepted else "WRONG"] += 1
                row += f" {name} {spent:7.2f}{'' if accepted else ' REFUSED'}"
            print(row, flush=True)

        rng = random.Random(arguments.seed)
        for _ in range(arguments.mutants):
            formula, steps = rng.choice(originals)
            Path(scratch, "mutant").write_text("\n".join([*mutate(steps, rng), ""]))
            outcomes[judge_mutant(checker, formula, Path(scratch))] += 1

    for outcome, count in outcomes.most_common():
        print(f"{count:>6}  {outcome}")
    if not arguments.mutants:
        print(f"processor seconds: karc {seconds['karc']:.1f}, rate {seconds['rate']:.1f}")
    return int("WRONG" in outcomes or not any("accept" in outcome for outcome in outcomes))


if __name__ == "__main__":
    sys.exit(main())
