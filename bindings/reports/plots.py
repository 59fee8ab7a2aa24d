"""Plots, drawn without a display."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure
from scipy.signal import welch

from rotorloop import files
from rotorloop.bindings.formats.series_file import unit_of
from rotorloop.bindings.hosts.run import Run
from rotorloop.review.curves import COLUMNS, Curves
from rotorloop.simulation.figures import SETTLING

COLOURS = ("#8a8f98", "#0b62c4", "#d1600a")


def save(figure: Figure, path: Path) -> None:
    with files.replacing(path) as scratch:
        figure.savefig(scratch, dpi=110, metadata={"Creator": files.SIGNATURE})


def compare_runs(path: Path, title: str, runs: Mapping[str, Run]) -> None:
    """Draw two minutes of each run, and the spectrum of its blade moment against the rotor's harmonics."""
    figure = Figure(figsize=(11, 7), layout="constrained")
    figure.suptitle(title)
    shown = {"RootMyc1": "blade 1 root moment", "BldPitch1": "blade 1 pitch", "RotSpeed": "rotor speed"}
    axes = figure.subplot_mosaic([[name, "spectrum"] for name in shown], width_ratios=[3, 2])
    for colour, (label, run) in zip(COLOURS, runs.items(), strict=False):
        time = run.series["Time"]
        window = (time >= SETTLING) & (time <= 3 * SETTLING)
        for name, meaning in shown.items():
            axes[name].plot(time[window], run.series[name][window], color=colour, linewidth=1)
            axes[name].set_ylabel(f"{meaning} [{unit_of(name)}]")
        per_revolution = 60 / run.series["RotSpeed"].mean() / (time[1] - time[0])
        harmonic, density = welch(run.series["RootMyc1"][time >= SETTLING], per_revolution, nperseg=1500)
        axes["spectrum"].semilogy(harmonic[harmonic < 4.5], density[harmonic < 4.5], color=colour, label=label)
    axes["RotSpeed"].set_xlabel("time [s]")
    axes["spectrum"].set(xlabel="multiple of the rotor speed", ylabel="spectrum of the root moment [(kN m)²]")
    axes["spectrum"].legend()
    save(figure, path)


def draw_curves(path: Path, title: str, curves: Curves) -> None:
    figure = Figure(figsize=(8, 10), layout="constrained")
    figure.suptitle(f"Steady curves of {title}", parse_math=False)
    names = [name for name in COLUMNS if name != "wind"]
    for axes, name in zip(figure.subplots(len(names), sharex=True), names, strict=True):
        axes.plot(curves["wind"], curves[name], color=COLOURS[1])
        axes.set_ylabel(COLUMNS[name][0])
        axes.grid(alpha=0.3)
    figure.supxlabel(COLUMNS["wind"][0])
    save(figure, path)
