"""Line plots with a logarithmic y axis, side by side in one SVG file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

MARKERS = "os^Dvx+"


@dataclass
class Panel:
    x_label: str
    y_label: str
    lines: Mapping[str, Sequence[tuple[float, float]]]
    title: str = ""
    joined: bool = True


def draw(path: Path, panels: Sequence[Panel]) -> None:
    try:
        import matplotlib
        from matplotlib.figure import Figure
    except ImportError:
        print(f"\n{path} is not drawn, as matplotlib is not installed")
        return
    # Text stays text, and the same data give the same file.
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "karc", "font.size": 9})
    rows = (len(panels) + 1) // 2
    figure = Figure(figsize=(9, 3.2 * rows), layout="constrained")
    for number, panel in enumerate(panels, 1):
        axes = figure.add_subplot(rows, 2, number)
        for marker, (label, points) in zip(MARKERS, panel.lines.items(), strict=False):
            style = "-" if panel.joined else ""
            xs, ys = [x for x, _ in points], [y for _, y in points]
            axes.plot(xs, ys, marker=marker, markersize=4, linestyle=style, label=label)
        if not panel.joined:
            axes.set_xscale("log")
            axes.axline((0.05, 0.05), (0.1, 0.1), color="grey", linewidth=0.5)
        axes.set(xlabel=panel.x_label, ylabel=panel.y_label, title=panel.title, yscale="log")
        axes.grid(alpha=0.3)
        axes.legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, metadata={"Date": None, "Creator": None})
    print(f"\ndrew {path}")
