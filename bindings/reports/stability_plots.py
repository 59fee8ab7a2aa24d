"""The plots of the stability report."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import TABLEAU_COLORS, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from rotorloop.analysis.edge import REACH
from rotorloop.bindings.reports.stability import STEPPED, Figures
from rotorloop.blocks.declare import Array
from rotorloop.linear.system import Response
from rotorloop.review.loops import Review

WIND, GREY, RED = "wind [m/s]", "#8a8f98", "#c42b1c"
_CIRCLE = np.exp(1j * np.linspace(0, 2 * math.pi, 200))


def _wind_colours(reviews: Sequence[Review]) -> ScalarMappable:
    return ScalarMappable(Normalize(reviews[0].point.wind - 0.5, reviews[-1].point.wind + 0.5), colormaps["viridis"])


def _factor_axis(axes: Axes, title: str) -> None:
    axes.axhline(1, color=RED, linewidth=1)
    ticks = [0.01, 0.03, 0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 20, 50, 100]
    axes.set(yscale="log", title=title, xlabel=WIND)
    low = min(axes.get_ylim()[0], 0.8)
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.set_ylim(low, 1.2 * REACH)
    axes.grid(alpha=0.3)


def margins(figures: Figures) -> Figure:
    figure = Figure(figsize=(11, 7), layout="constrained")
    panels = {
        "unstable_gain_factor": "gain factor at which the loop goes unstable",
        "phase_margin_deg": "phase margin [deg]",
        "disk_margin": "disk margin",
        "modulus_margin": "modulus margin",
    }
    winds = [point["wind"] for point in figures["points"]]
    for axes, (key, title) in zip(figure.subplots(2, 2, sharex=True).flat, panels.items(), strict=True):
        for name, marker in zip(figures["least"], "osD^vPX*" * 4, strict=False):
            values = np.array([point["loops"].get(name, {}).get(key) for point in figures["points"]], float)
            axes.plot(winds, values, marker=marker, markersize=4, label=name)
        if key == "unstable_gain_factor":
            _factor_axis(axes, title)
        else:
            axes.set(title=title, xlabel=WIND, ylim=(0, None))
            axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return figure


def _phase(loci: Response) -> Array:
    """Return it from -360 to 0 degrees, with a gap where it wraps."""
    degrees = np.degrees(np.angle(-loci)) - 180
    return np.where(np.abs(np.diff(degrees, axis=0, prepend=degrees[:1])) > 270, math.nan, degrees)


def loop(name: str, reviews: Sequence[Review]) -> Figure:
    """Draw one loop's gain, phase and Nyquist curves at every wind."""
    figure, colours = Figure(figsize=(11, 4.6)), _wind_colours(reviews)
    # Placed by hand: there is one of these for each loop, and an automatic layout draws each twice.
    gain, nyquist = figure.add_axes((0.07, 0.54, 0.48, 0.39)), figure.add_axes((0.62, 0.16, 0.293, 0.7))
    phase = figure.add_axes((0.07, 0.11, 0.48, 0.39), sharex=gain)
    for review in reviews:
        if m := review.loops.get(name):
            style: dict[str, Any] = {"color": colours.to_rgba(np.array(review.point.wind)), "linewidth": 0.9}
            gain.semilogx(m.frequency / (2 * math.pi), 20 * np.log10(np.maximum(np.abs(m.loci), 1e-9)), **style)
            phase.semilogx(m.frequency / (2 * math.pi), _phase(m.loci), **style)
            shown = np.where(np.abs(m.loci) < 8, m.loci, complex(math.nan, math.nan))  # no chord across a pole
            nyquist.plot(shown.real, shown.imag, **style)
    gain.axhline(0, color=GREY, linewidth=1)
    gain.tick_params(labelbottom=False)
    phase.axhline(-180, color=RED, linewidth=1)
    phase.set(xlabel="frequency [Hz]", ylabel="phase [deg]", ylim=(-360, 0), yticks=range(-360, 1, 90))
    gain.set(ylabel="loop gain [dB]", xlim=(0.002, 10), ylim=(-60, 40), title=name)
    nyquist.plot(_CIRCLE.real, _CIRCLE.imag, ":", color=GREY, linewidth=1)
    nyquist.plot(-1, 0, "+", color=RED, markersize=10)
    nyquist.set(xlim=(-2, 1.5), ylim=(-1.75, 1.75), aspect="equal", xlabel="real", ylabel="imaginary", title="Nyquist")
    for axes in (gain, phase, nyquist):
        axes.grid(alpha=0.3)
    figure.colorbar(colours, cax=figure.add_axes((0.93, 0.16, 0.012, 0.7)), label=WIND)
    return figure


def steps(name: str, reviews: Sequence[Review]) -> Figure:
    """Draw the responses to one kind of step at every wind."""
    figure, colours = Figure(figsize=(11, 5.5), layout="constrained"), _wind_colours(reviews)
    found = [(review.point.wind, review.steps[name]) for review in reviews if name in review.steps]
    grid = figure.subplots(2, 2, sharex=True)
    for axes, (output, (_, words, scale)) in zip(grid.flat, STEPPED.items(), strict=True):
        for wind, step in found:
            if output in step.outputs:
                axes.plot(step.time, scale * step.outputs[output], color=colours.to_rgba(np.array(wind)), linewidth=0.9)
        axes.set(title=words, visible=bool(axes.lines))
        axes.grid(alpha=0.3)
    figure.supxlabel("time [s]", fontsize="medium")
    figure.colorbar(colours, ax=grid, label=WIND, aspect=40)
    return figure


def modes(reviews: Sequence[Review]) -> Figure:
    """Draw the turbine's own modes in colour, and those of the laws, actuators and air in grey."""
    figure = Figure(figsize=(11, 5), layout="constrained")
    frequency, damping = figure.subplots(1, 2)
    for axes in (frequency, damping):
        axes.set_prop_cycle(color=[colour for name, colour in TABLEAU_COLORS.items() if name != "tab:gray"])
        axes.margins(x=0.08)
    groups: dict[str, list[tuple[float, float, float]]] = {}
    for review in reviews:
        for mode in review.modes:
            if mode.damping < 0 or (mode.pole.imag > 0 and mode.damping < 0.7):
                other = mode.part.endswith((" law", " states", "actuators", "wake", "lift lag"))
                row = review.point.wind, abs(mode.pole) / (2 * math.pi), 100 * mode.damping
                groups.setdefault("other" if other else mode.part, []).append(row)
    for part, rows in sorted(groups.items(), key=lambda item: item[0] != "other"):
        winds, hertz, percent = np.transpose(rows)
        for axes, values in ((frequency, hertz), (damping, percent)):
            dot = {"color": GREY, "markersize": 2} if part == "other" else {"markersize": 5}
            axes.plot(winds, values, "o", label=part.replace("$", r"\$"), **dot)
    winds, turns = np.transpose([(r.point.wind, r.point.speed / (2 * math.pi)) for r in reviews])
    for n in (1, 3, 6):
        frequency.plot(winds, n * turns, "--", color=GREY, linewidth=0.8)
        frequency.annotate(f"  {n}p", (winds[-1], n * turns[-1]), color=GREY, va="center")
    frequency.set(yscale="log", xlabel=WIND, title="frequency in the fixed frame [Hz]")
    frequency.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    damping.axhline(0, color=RED, linewidth=1)
    damping.set_yscale("symlog", linthresh=1)
    least = min((row[2] for rows in groups.values() for row in rows), default=0.0)
    damping.set(xlabel=WIND, ylim=(min(1.5 * least, 0) - 0.2, 100), title="damping ratio [%]")
    for axes in (frequency, damping):
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
    figure.legend(*damping.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure


def floquet(reviews: Sequence[Review]) -> Figure:
    figure, colours = Figure(figsize=(11, 4.4), layout="constrained"), _wind_colours(reviews)
    plane, limits = figure.subplots(1, 2)
    plane.plot(_CIRCLE.real, _CIRCLE.imag, color=RED, linewidth=1)
    for review in reviews:
        values = review.floquet.multipliers
        plane.plot(values.real, values.imag, ".", color=colours.to_rgba(np.array(review.point.wind)), markersize=4)
    reach = 1.1 * min(max(1, *(abs(review.floquet.multipliers[0]) for review in reviews)), 3)
    plane.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="real", ylabel="imaginary")
    plane.set_title("multipliers over one blade passage")
    figure.colorbar(colours, ax=plane, label=WIND)
    names = dict.fromkeys(name for review in reviews for name in review.floquet.unstable_gains)
    for name in names:
        factors = np.array([review.floquet.unstable_gains.get(name) for review in reviews], float)
        limits.plot([review.point.wind for review in reviews], factors, "o-", markersize=4, label=name)
    _factor_axis(limits, "gain factor at which a harmonic goes unstable")
    if names:
        limits.legend(ncols=4)
    else:
        limits.set_visible(False)
    return figure
