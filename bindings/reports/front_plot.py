"""The picture of what a tuning's weights trade."""

from collections.abc import Sequence
from itertools import cycle, groupby
from pathlib import Path

from matplotlib.figure import Figure

from rotorloop.bindings.life.front import SHOWN, Point
from rotorloop.bindings.reports.plots import COLOURS, save

PRICES = {"wear": "pitch_travel", "energy": "power_mean"}  # what each knob pays with
LOADS = ("blade_del", "tower_fa_del")


def draw(path: Path, title: str, points: Sequence[Point]) -> None:
    figure = Figure(figsize=(9, 6.5), layout="constrained")
    figure.suptitle(f"{title}: lifetime figures over those of the tuned file", parse_math=False)
    grid = figure.subplots(len(LOADS), len(PRICES), sharex="col", sharey="row")
    for row, load in zip(grid, LOADS, strict=True):
        row[0].set_ylabel(f"{SHOWN[load]} fatigue")
        for axes, (knob, price) in zip(row, PRICES.items(), strict=True):
            curve = [((p.figures[price], p.figures[load]), p.label) for p in points if p.knob == knob]
            axes.plot(*zip(*(at for at, _ in curve), strict=True), "o-", color=COLOURS[1], label="by its weight")
            for at, alike in groupby(curve, key=lambda point: point[0]):
                labels = ", ".join(label for _, label in alike)
                axes.annotate(labels, at, (4, 4), textcoords="offset points", fontsize=8, color=COLOURS[1])
            axes.plot(1, 1, "k*", markersize=12, label="as tuned")
            for marker, other in zip(cycle("sD^v"), (p for p in points if not p.knob)):
                name = other.label.replace("$", r"\$").lstrip("_")  # or it would be taken for a formula, or hidden
                axes.plot(other.figures[price], other.figures[load], marker, color=COLOURS[2], label=name)
            axes.grid(alpha=0.3)
    for top, bottom, (knob, price) in zip(grid[0], grid[-1], PRICES.items(), strict=True):
        top.set_title(f"tuning.{knob}_weight", fontsize=10)
        bottom.set_xlabel(SHOWN[price])
    grid[0, 0].legend(fontsize=8)
    save(figure, path)
