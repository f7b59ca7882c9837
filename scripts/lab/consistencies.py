"""The experiments of Wallace on SAC, and of Sánchez, Meseguer and Larrosa on elimination."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from .plots import Panel, draw
from .runner import Lab, Run, mean, random_family, shown, table

SAC = ["sac-1", "sacq", "sac-2", "sac-sds", "sac-3", "sac", "sac-1r", "sacq-adj"]
NSAC = ["nsac-1", "nsac-1acr", "nsacq", "ac"]
REMOVED = ["ac", "nsacq", "sac-1r", "sacq-adj", "sac-3"]
ELIMINATIONS = {
    "adc": "--engine adc",
    "adc-neg": "--engine adc-neg",
    "adc-f, arity": "--engine adc-f --join-order arity",
    "adc-f, nogoods": "--engine adc-f --join-order nogoods",
}


def structured_classes(lab: Lab) -> dict[str, list[Path]]:
    folder = lab.bench / "consistency"
    public = {
        "rlfap-sub": "Rlfap-scen*",
        "rlfap-graph": "rlfap-graph-*",
        "rlfap-graph-04": "rlfap-graph-04*",
        "blackhole-4-4": "Blackhole-4-04*",
        "blackhole-4-7": "Blackhole-4-07*",
        "blackhole-4-13": "Blackhole-4-13*",
    }
    classes = {name: sorted(folder.glob(pattern)) for name, pattern in public.items()}
    for copies in (2, 3):
        families = (f"langford --copies {copies} --numbers {n}" for n in (10, 15, 20, 25))
        classes[f"langford-{copies}"] = [lab.instance(family) for family in families]
    for family in ("relop", "connected", "geometric"):
        classes[family] = [lab.instance(family, seed) for seed in range(1, 11)]
    return {name: paths for name, paths in classes.items() if paths}


def filters(lab: Lab) -> None:
    """Tables 7 to 9. The instances are fixed, so there is no budget."""
    classes = structured_classes(lab)
    runs = {
        (name, algorithm): [lab.run(path, f"filter --consistency {algorithm}") for path in paths]
        for name, paths in classes.items()
        for algorithm in SAC + NSAC
    }
    for title, algorithms in (("SAC", SAC), ("NSAC", NSAC)):
        rows = [
            [name, len(paths)]
            + [shown(1000 * mean(run.seconds for run in runs[name, a])) for a in algorithms]
            for name, paths in classes.items()
        ]
        table(f"{title}: mean CPU milliseconds", ["class", "files", *algorithms], rows)
    rows = []
    for name in classes:
        # A refuted instance loses all its values, which would swamp the means.
        unrefuted = [i for i, run in enumerate(runs[name, "sac-3"]) if not run.solved]
        cells = []
        for algorithm in REMOVED:
            counts = [runs[name, algorithm][i].report["removed"] for i in unrefuted]
            refuted = sum(run.solved for run in runs[name, algorithm])
            cell = f"{mean(counts):g}" if counts else ""
            cells.append(f"{cell} ({refuted})".strip() if refuted or not counts else cell)
        rows.append([name, *cells])
    table("Mean values removed (instances refuted)", ["class", *REMOVED], rows)


def search(lab: Lab) -> None:
    families = {
        "random": random_family(50, 10, 225, 2, 37),
        "connected": "connected --nogoods 264",
        "geometric": "geometric",
        "relop": "relop",
    }
    engines = [
        f"{e} --order {order}" for order in ("dom/deg", "dom/wdeg") for e in ("mac", "mnsac")
    ]
    rows = []
    for name, family in families.items():
        runs: dict[str, list[Run]] = defaultdict(list)
        for seed, engine in ((s, e) for s in lab.seeds(1 / len(families)) for e in engines):
            runs[engine].append(lab.run(lab.instance(family, seed), f"-n --engine {engine}"))
        rows.append([name, len(runs[engines[0]]), *(nodes(runs[engine]) for engine in engines)])
    header = ["class", "samples", *(engine.replace(" --order", ",") for engine in engines)]
    table("Mean nodes and CPU seconds", header, rows)


def nodes(runs: Sequence[Run]) -> str:
    sign = "" if all(run.solved for run in runs) else ">"
    count, seconds = mean(run.figure("nodes") for run in runs), mean(run.seconds for run in runs)
    return f"{sign}{shown(count)}, {shown(seconds)} s"


def tuples(lab: Lab, family: str, samples: int) -> dict[str, float | None]:
    """The mean tuples of each engine, or None if it was refused or stopped on some sample."""
    paths = [lab.instance(family, seed) for seed in range(1, samples + 1)]
    runs = {
        name: [lab.run(p, f"-n {flags}") for p in paths] for name, flags in ELIMINATIONS.items()
    }
    return {
        name: mean(run.figure("tuples") for run in done) if all(r.solved for r in done) else None
        for name, done in runs.items()
    }


def elimination(lab: Lab) -> None:
    """Tuples do not depend on the machine, and the samples are fixed."""
    tightness = {n / 25: tuples(lab, random_family(7, 5, 21, 2, n), 10) for n in range(1, 22, 2)}
    ksat = "ksat --variables 20 -k 5 --clauses"
    clauses = {float(n): tuples(lab, f"{ksat} {n}", 3) for n in (10, 20, 40, 80, 160)}
    queens = {float(n): tuples(lab, f"queens --size {n}", 1) for n in range(4, 10)}
    schur = {float(n): tuples(lab, f"schur --balls {n}", 1) for n in range(5, 14, 2)}
    panels = []
    for title, label, series in (
        ("7 variables, 5 values, complete graph", "tightness", tightness),
        ("5-SAT on 20 variables", "clauses", clauses),
        ("queens", "size", queens),
        ("Schur's lemma", "balls", schur),
    ):
        rows = [
            [f"{x:g}", *("refused" if y is None else shown(y) for y in point.values())]
            for x, point in series.items()
        ]
        table(f"Tuples generated: {title}", [label, *ELIMINATIONS], rows)
        lines = {
            name: [(x, y) for x, point in series.items() if (y := point[name])]
            for name in ELIMINATIONS
        }
        panels.append(Panel(label, "tuples generated", lines, title))
    draw(lab.plots / "elimination.svg", panels)
