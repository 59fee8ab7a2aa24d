"""The plots of one turbine's results: a grid's figures over the wind, and design loads by load case."""

import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from rotorloop.bindings.campaign.summary import Summary
from rotorloop.bindings.reports import plots
from rotorloop.simulation.lifetime import CASE_UNITS

COLOURS = (*plots.COLOURS, "#1b9e77", "#7b3294", "#c51b4d", "#b8a100", "#17a9c9", "#7f4f24", "#111111")
_FATIGUE = {
    "blade_del": "blade", "tilt_del": "hub tilt", "yaw_del": "hub yaw", "tower_fa_del": "tower fore-aft",
    "tower_ss_del": "tower side-side", "shaft_torque_del": "shaft torque",
}  # fmt: skip
_LIFETIME = {**_FATIGUE, "annual_energy": "energy", "annual_pitch_travel": "pitch travel"}
_BY_WIND = {
    **{name: f"{label} fatigue" for name, label in _FATIGUE.items()},
    "power_mean": "mean power",
    "pitch_travel": "pitch travel",
    "speed_std": "speed deviation",
}


def _ratios(axes: Axes, columns: dict[str, Summary]) -> None:
    width = 0.8 / len(columns)
    for i, column in enumerate(columns.values()):
        heights = [(column["ratio"] or {}).get(name, math.nan) for name in _LIFETIME]
        bars = axes.bar(np.arange(len(heights)) - 0.4 + (i + 0.5) * width, heights, width, color=COLOURS[i])
        if i:
            axes.bar_label(bars, fmt="%.3f", fontsize=8, padding=2, rotation=90 * (len(columns) > 3))
    axes.axhline(1, color="black", linewidth=0.6)
    axes.set_xticks(range(len(_LIFETIME)), list(_LIFETIME.values()))
    axes.set_xlim(-0.5, len(_LIFETIME) - 0.5)
    axes.margins(y=0.2)
    axes.set_title(f"lifetime fatigue loads, energy and pitch travel, relative to {next(iter(columns))}", fontsize=10)


def _over_wind(axes: Axes, name: str, summary: Summary, turbine: str) -> None:
    """A line for each controller, and a dot for each seed."""
    for colour, (controller, column) in zip(COLOURS, summary["turbines"][turbine].items(), strict=False):
        line = [figures[name] if figures else math.nan for figures in column["by_wind"]]
        axes.plot(summary["winds"], line, color=colour, marker="o", markersize=4)
        cases = [
            c for c in summary["cases"] if (c["turbine"], c["controller"], c["error"]) == (turbine, controller, "")
        ]
        axes.scatter([c["wind"] for c in cases], [c["figures"][name] for c in cases], 8, colour, alpha=0.4)
    axes.set_title(f"{_BY_WIND[name]} [{CASE_UNITS[name]}]", fontsize=10)
    axes.ticklabel_format(useOffset=False)
    axes.grid(alpha=0.3)


@contextmanager
def _names_as_text() -> Iterator[None]:
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        yield


def _legend(figure: Figure, complete: Mapping[str, object]) -> None:
    # The space is for a name that starts with an underscore, which a legend would hide.
    labels = [f" {name}{'' if whole else ' (incomplete)'}" for name, whole in complete.items()]
    handles = [Patch(color=colour) for colour in COLOURS[: len(labels)]]
    figure.legend(
        handles, labels, loc="outside lower center", ncols=5 if max(map(len, labels)) < 20 else 2, frameon=False
    )


def draw_load_cases(file: BinaryIO, columns: dict[str, Summary], figures: Mapping[str, tuple[str, str]]) -> None:
    """Draw a PNG with a panel for each design load, and in it a bar for each load case and controller."""
    by_load_case = next(iter(columns.values()))["by_load_case"]
    panels = {
        name: where for name in figures if (where := [case for case, found in by_load_case.items() if name in found])
    }
    rows, width = math.ceil(len(panels) / 2), 0.8 / len(columns)
    with _names_as_text():
        figure = Figure(figsize=(12, 0.5 + 1.9 * rows), layout="constrained")
        for place, (name, cases) in enumerate(panels.items(), 1):
            axes = figure.add_subplot(rows, 2, place)
            for i, column in enumerate(columns.values()):
                heights = [column["by_load_case"].get(case, {}).get(name, math.nan) for case in cases]
                axes.bar(np.arange(len(cases)) - 0.4 + (i + 0.5) * width, heights, width, color=COLOURS[i])
            axes.set_xticks(range(len(cases)), cases)
            axes.set_title("{} [{}]".format(*figures[name]), fontsize=10)
            axes.tick_params(labelsize=8)
        _legend(figure, {name: column["complete"] for name, column in columns.items()})
        figure.savefig(file, format="png", dpi=100)


def draw(path: Path, summary: Summary, turbine: str) -> None:
    columns = summary["turbines"][turbine]
    with _names_as_text():
        figure = Figure(figsize=(11, 10.5), layout="constrained")
        figure.suptitle(turbine)
        compared = len(columns) > 1 and next(iter(columns.values()))["lifetime"]
        axes = figure.subplot_mosaic([["ratios"] * 3] * bool(compared) + np.reshape(list(_BY_WIND), (3, 3)).tolist())
        if compared:
            _ratios(axes["ratios"], columns)
        for name in _BY_WIND:
            _over_wind(axes[name], name, summary, turbine)
        for name in list(_BY_WIND)[-3:]:
            axes[name].set_xlabel("mean wind [m/s]")
        _legend(figure, {name: column["lifetime"] for name, column in columns.items()})
        plots.save(figure, path)
