"""A run or a replay in a few panels, in the units that engineers read."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from rotorloop.bindings.hosts.run import Run
from rotorloop.bindings.reports.plots import COLOURS, save
from rotorloop.blocks.declare import Array
from rotorloop.supervisor import Mode

GREY, BLUE, ORANGE = COLOURS
LIGHT_BLUE = "#9cc3ee"
DEGREES, RPM = 180 / math.pi, 30 / math.pi
MOST_POINTS = 4000


class Curve(NamedTuple):
    channel: str
    label: str = ""
    colour: str = BLUE
    factor: float = 1.0


Panels = Mapping[str, Sequence[Curve]]
_RUN: Panels = {
    "wind [m/s]": (
        Curve("RtVAvgxh", "over the rotor", GREY), Curve("Wind1VelX", "at the hub", LIGHT_BLUE),
        Curve("wind_estimate", "estimate"),
    ),
    "rotor speed [rpm]": (Curve("RotSpeed"),),
    "pitch [deg]": (
        Curve("BldPitch2", "blades 2 and 3", LIGHT_BLUE), Curve("BldPitch3", "", LIGHT_BLUE),
        Curve("BldPitch1", "blade 1"),
    ),
    "generator torque\n[kN m]": (Curve("GenTq"),),
    "power [kW]": (Curve("GenPwr"),),
    "blade 1 root,\nout of plane [MN m]": (Curve("RootMyc1", factor=1e-3),),
    "tower base [MN m]": (Curve("TwrBsMxt", "about x", GREY, 1e-3), Curve("TwrBsMyt", "about y", factor=1e-3)),
    "platform pitch [deg]": (Curve("PtfmPitch"),),
}  # fmt: skip
_REPLAY: Panels = {
    "wind [m/s]": (Curve("recorded wind", "recorded", GREY), Curve("wind_estimate", "estimate")),
    "generator speed\n[rpm]": (
        Curve("recorded speed", "recorded", GREY, RPM), Curve("filtered_speed", "filtered", BLUE, RPM),
        Curve("pitch_reference", "reference", ORANGE, RPM),
    ),
    "collective pitch\n[deg]": (
        Curve("recorded pitch", "recorded", GREY, DEGREES), Curve("collective_demand", "demand", BLUE, DEGREES),
        Curve("least_pitch", "least", ORANGE, DEGREES),
    ),
    "blade 1 pitch [deg]": (
        Curve("recorded blade", "recorded", GREY, DEGREES), Curve("pitch_demand_1", "demand", BLUE, DEGREES),
    ),
    "generator torque\n[kN m]": (
        Curve("recorded torque", "recorded", GREY, 1e-3), Curve("torque_demand", "demand", BLUE, 1e-3),
    ),
    "mode": (Curve("mode"),),
}  # fmt: skip


def _thinned(time: Array, values: Array) -> tuple[Array, Array]:
    """Keep each stretch's extremes, so that no peak is lost and no fast swing looks like a slow one."""
    if (size := 2 * len(time) // MOST_POINTS) < 4:
        return time, values
    stretches = np.pad(values, (0, -len(values) % size), "edge").reshape(-1, size)
    rows = np.sort([stretches.argmin(axis=1), stretches.argmax(axis=1)], axis=0) + size * np.arange(len(stretches))
    return time[rows.T.ravel()], values[rows.T.ravel()]


def _draw(title: str, panels: Panels, series: Mapping[str, Array]) -> Figure:
    """A curve that is zero throughout is left out, and with it a panel that has no other."""
    present = {name: [c for c in curves if np.any(series.get(c.channel, 0))] for name, curves in panels.items()}
    present = {name: curves for name, curves in present.items() if curves} or {"mode": []}
    figure = Figure(figsize=(11, 0.9 + 1.45 * len(present)), layout="constrained")
    figure.suptitle(title, parse_math=False)
    column = figure.subplots(len(present), sharex=True, squeeze=False)[:, 0]
    for axes, (name, curves) in zip(column, present.items(), strict=True):
        for c in curves:
            width = 1.8 if c.label == "recorded" else 0.9
            time, values = _thinned(series["Time"], c.factor * series[c.channel])
            axes.plot(time, values, color=c.colour, linewidth=width, label=c.label)
        if any(c.label for c in curves):
            axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)
        axes.set_ylabel(name, fontsize=9)
        axes.ticklabel_format(useOffset=False)
        axes.margins(x=0)
        axes.grid(alpha=0.3)
    column[-1].set_xlabel("time [s]")
    figure.align_ylabels()
    return figure


def draw_run(path: Path, title: str, run: Run) -> None:
    save(_draw(title, _RUN, run.series), path)


def draw_replay(path: Path, title: str, run: Run) -> None:
    recorded = {f"recorded {name}": values for name, values in run.recorded.items()}
    figure = _draw(title, _REPLAY, run.series | recorded)
    if (axes := figure.axes[-1]).get_ylabel() == "mode":
        modes = np.unique(run.series["mode"]).astype(int).tolist()
        axes.set_yticks(modes, [Mode(mode).name.lower().replace("_", " ") for mode in modes])
    save(figure, path)
