"""The offshore part of `rotorloop analyze`: its figures and its plots."""

import math

import numpy as np
from matplotlib.figure import Figure

from rotorloop.bindings.reports.plots import COLOURS
from rotorloop.bindings.reports.stability import Figures, rounded
from rotorloop.blocks.declare import Array
from rotorloop.review.offshore_review import ANGLES, FREQUENCY, OffshoreReview, Trial
from rotorloop.turbine.sea import Sea

HERTZ = 0.5 / math.pi
_SHOWN = {  # output: its name, unit, and factor from SI
    "generator_speed": ("generator_speed", "rpm", 30 / math.pi),
    "platform_pitch": ("platform_pitch", "deg", math.degrees(1)),
    "fore_aft_position": ("tower_fore_aft", "m", 1.0),
    "side_position": ("tower_side_side", "m", 1.0),
}
LISTED = np.s_[::8]  # the frequencies that --json gives


def _list(values: Array, scale: float = 1.0) -> list[float | None]:
    return [rounded(float(value), scale) for value in values]


def _trial(t: Trial) -> Figures:
    """An unstable loop has no response to report."""
    if not t.stable:
        return {"stable": False, "std": {}, "fatigue": []}
    deviations = {
        f"{name}_{unit}": rounded(t.deviation(output), scale)
        for output, (name, unit, scale) in _SHOWN.items()
        if output in t.spectra
    }
    return {"stable": True, "std": deviations, "fatigue": _list(t.fatigue, 1e-3)}


def _point(r: OffshoreReview) -> Figures:
    d, tuned = r.directions, r.towers[1.0]
    return {
        "wind": rounded(r.wind),
        "singular_values": [_list(values[LISTED]) for values in d.singular_values.T],
        "relative_gain": _list(d.relative_gain[LISTED]),
        "disturbance_condition": {name: _list(values[LISTED]) for name, values in d.condition.items()},
        "right_half_plane_zeros": {
            path: [[rounded(z.real), rounded(z.imag)] for z in zeros] for path, zeros in d.zeros.items()
        },
        "spectra": {
            f"{name}_{unit}2_per_hz": _list(
                np.interp(FREQUENCY[LISTED], tuned.frequency, tuned.spectra[output]), scale**2 / HERTZ
            )
            for output, (name, unit, scale) in _SHOWN.items()
            if output in tuned.spectra and tuned.stable
        },
        **_trial(tuned),
        "without_tower_dampers": _trial(r.undamped),
        "tower_frequency": [{"factor": factor, **_trial(t)} for factor, t in r.towers.items()],
    }


def figures_of(reviews: list[OffshoreReview], sea: Sea) -> Figures:
    return {
        "waves": {"height": sea.height, "period": sea.period, "direction_deg": rounded(math.degrees(sea.direction))},
        "frequency_hz": _list(FREQUENCY[LISTED], HERTZ),
        "angle_deg": ANGLES.tolist(),
        "points": [_point(r) for r in reviews],
    }


def directions(r: OffshoreReview) -> Figure:
    figure, d, hertz = Figure(figsize=(11, 3.4), layout="constrained"), r.directions, FREQUENCY * HERTZ
    panels = {
        "scaled singular values": dict(zip(("strongest", "weakest"), d.singular_values.T, strict=True)),
        "relative gain": {"torque on speed, pitch on tower": d.relative_gain},
        "disturbance condition number": d.condition,
    }
    for axes, (title, curves) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        for colour, (label, values) in zip(COLOURS[1:], curves.items(), strict=False):
            axes.loglog(hertz, values, color=colour, linewidth=1, label=label)
        axes.set(title=title, xlabel="frequency [Hz]")
        axes.legend(fontsize=8)
        axes.grid(alpha=0.3)
    return figure


def responses(r: OffshoreReview) -> Figure:
    """Draw the spectra, and the fatigue around the tower's base as seen from above, with the wind from the left."""
    figure = Figure(figsize=(11, 5.5), layout="constrained")
    grid = figure.add_gridspec(1, 2, width_ratios=[3, 2])
    left, right = (figure.add_subfigure(cell) for cell in (grid[0], grid[1]))
    trials = {"without tower dampers": r.undamped, "as filed": r.towers[1.0]}
    shown = [output for output in _SHOWN if output in r.undamped.spectra]
    for axes, output in zip(left.subplots(len(shown), sharex=True), shown, strict=True):
        name, unit, scale = _SHOWN[output]
        for colour, t in zip(COLOURS, trials.values(), strict=False):
            if t.stable:
                axes.loglog(t.frequency * HERTZ, t.spectra[output] * scale**2 / HERTZ, color=colour, linewidth=1)
        axes.set_title(f"{name.replace('_', ' ')} [{unit}²/Hz]", fontsize=9, loc="right")
        axes.grid(alpha=0.3)
    axes.set_xlabel("frequency [Hz]")
    polar = right.add_subplot(projection="polar")
    trials |= {f"tower frequency × {factor:g}": r.towers[factor] for factor in (0.9, 1.1)}  # noqa: RUF001
    for colour, style, (label, t) in zip((*COLOURS, COLOURS[2]), ("-", "-", "--", ":"), trials.items(), strict=True):
        if t.stable:
            ring = np.append(t.fatigue, t.fatigue[0]) / 1e6
            polar.plot(np.radians(np.append(ANGLES, 360)), ring, style, color=colour, label=label)
    polar.set_title("fatigue around the base [MN m]; 0° is downwind", fontsize=10)
    if polar.lines:
        right.legend(loc="outside lower center", ncols=2, fontsize=8, frameon=False)
    return figure
