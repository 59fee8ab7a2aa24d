"""Kanev et al., Sustainable Control, ch. 1 to 14, beside the NREL 5 MW on the built-in plant.

The paper's turbines are others, and it states no intensity: the turbulence here is class B. Each figure is for the
paper's mean wind, and its remark gives it for other winds.
"""

import gusts
import numpy as np
from plain import tune
from spread import spread

from rotorloop import Turbine, simulate

SEEDS = (31, 32, 33)
FAILURE = 60  # s


def _runs(parameters, winds, **case):
    case = {"turbulence": "B", "dt": 0.05} | case
    return [simulate(parameters, wind=wind, seed=100 * wind + seed, **case) for wind in winds for seed in SEEDS]


def _cuts(on, off, name):
    return [1 - a.figures[name] / b.figures[name] for a, b in zip(on, off, strict=True)]


def _spread(values, form, unit):
    found = [value for value in values if np.isfinite(value)]
    missed = f"missed in {len(values) - len(found)} of {len(values)} runs"
    if not found:
        return missed
    return spread(found, form, unit) + (f", and {missed}" if len(found) < len(values) else "")


def _row(figure, theirs, values, others, form, remark="", unit=""):
    """The first values are those at the paper's wind, and the rest at the winds that `others` names."""
    own, rest = (_spread(part, form, unit) for part in (values[: len(SEEDS)], values[len(SEEDS) :]))
    return figure, theirs, own, f"At {others} m/s: {rest}. {remark}".removesuffix(". ")


def _delays(runs, words):
    times = ([float(text.split()[0]) - FAILURE for text in run.messages if words in text] for run in runs)
    return [min((time for time in own if time >= 0), default=np.inf) for own in times]


def _individual_pitch(tuned):
    changes = {"ipc.harmonics": []}, {"lqg.enabled": False}, {"lqg.enabled": False, "ipc.harmonics": [1]}, {}
    collective, integrators, first, full = (_runs(tuned.replace(c), (16, 13, 22), seconds=400) for c in changes)
    for part, name in (("blade", "blade_del"), ("hub tilt", "tilt_del"), ("hub yaw", "yaw_del")):
        title = f"Cut in {part} fatigue by multi-mode individual pitch, over collective pitch, 16 m/s"
        yield _row(title, "Up to 20 to 30%", _cuts(integrators, collective, name), "13 and 22", ".0%")
    yield _row(
        "Cut in hub tilt fatigue by LQG with feed-forward, over 1p integrators", "Significant, in plots",
        _cuts(full, first, "tilt_del"), "13 and 22", ".0%", "Ours runs beside the integrators",
    )  # fmt: skip


def _faults(tuned):
    jumps = _runs(tuned, (16, 12, 20), faults=[f"bias,30,{FAILURE},2e6"], seconds=70, dt=0.01)
    yield _row(
        "A root moment that jumps, here by 2 MN m, is isolated after", "Very fast, in plots",
        _delays(jumps, "root moment"), "12 and 20", ".2f", "They compare two sets of sensors; we, the blades", "s",
    )  # fmt: skip
    slips = _runs(tuned, (16, 8, 12, 22), faults=[f"yaw,0,{FAILURE}"], lateral=True, seconds=75)
    yield _row(
        "A failed yaw motor is detected after", "1.44 s", _delays(slips, "yaw motor"), "8, 12 and 22", ".2f",
        "Another observer: ours measures the yaw moment, where theirs is made robust to the wind by an H∞ design", "s",
    )  # fmt: skip


def _misalignment(run, start, end):
    within = (run.series["Time"] > start) & (run.series["Time"] < end)
    return (np.degrees(run.series["yaw_misalignment"]) - run.series["NacYawErr"])[within]


def _gusts(tuned):
    case = {"gust": f"ecd,{FAILURE}", "seconds": FAILURE + gusts.AFTER}
    on, off = (_runs(p, (15, 11, 13), lateral=True, **case) for p in gusts.both(tuned))
    watching = gusts.both(tuned)[0]
    steady = [simulate(watching, wind=15, gust=f"ecd{way},{FAILURE}", seconds=case["seconds"]) for way in "+-"]
    yield _row(
        "The gust with a turn at 15 m/s is recognised after", "1.1 s", _delays(on, "event"), "11 and 13", ".1f",
        f"In steady wind: {spread(_delays(steady, 'event'), '.1f', 's')}. At 1.1 s the wind has risen by 0.4 m/s, as "
        "class B does every minute. Ours tests the blades' mean and the turn, and pitches before it is sure", "s",
    )  # fmt: skip
    cuts = [
        1 - gusts.outcome(a, FAILURE)["speed"] / gusts.outcome(b, FAILURE)["speed"]
        for a, b in zip(on, off, strict=True)
    ]
    yield _row(
        "Cut in its peak speed, over the speed loop alone", "From far above the trip at 1.15 to below it", cuts,
        "11 and 13", ".1%", "Our speed loop alone stays below 1.15 in nearly all runs; theirs acts a second later",
    )  # fmt: skip
    largest = [np.abs(_misalignment(run, FAILURE, np.inf)).max() for run in (*on, *steady)]
    yield _row(
        "Largest error of the misalignment in that gust, degrees", "About 3", largest[: len(on)], "11 and 13", ".1f",
        f"In steady wind: {spread(largest[len(on) :], '.1f')}. Their turbulence is even along a blade and has no "
        "lateral part. Ours follows the vane during a gust, with its flutter",
    )  # fmt: skip
    askew = _runs(tuned, (15, 5, 8, 22), yaw_error_deg=15, lateral=True, seconds=400)
    errors = [abs(_misalignment(run, 60, np.inf).mean()) for run in askew]
    yield _row("Error of its mean at 15 degrees, from the blades alone", "About 3", errors, "5, 8 and 22", ".1f")


def _stops(tuned):
    for fault, name, figure, theirs in (
        ("jam,1", "shaft_bending_max", "shaft bending, with a stuck blade", "Over 40%"),
        ("grid,0", "tower_fa_max", "the tower's moment, without a grid", "Considerable, in plots"),
    ):
        predictive, conventional = (
            _runs(
                tuned.replace({"shutdown.method": method}), (14, 10, 18, 22), faults=[f"{fault},{FAILURE}"], seconds=120
            )
            for method in ("predictive", "conventional")
        )
        title = f"Cut by the predictive stop in {figure}, 14 m/s"
        yield _row(title, theirs, _cuts(predictive, conventional, name), "10, 18 and 22", ".0%")


def rows():
    tuned = tune(Turbine.nrel5mw())
    return [row for part in (_individual_pitch, _faults, _gusts, _stops) for row in part(tuned)]
