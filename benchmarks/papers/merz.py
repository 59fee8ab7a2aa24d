"""Merz's 10 MW turbine on a monopile, beside the IEA 15 MW on its own. It needs the rosco package.

Production runs on the built-in plant, in his sea and against no tower damper at all. The rest is of linear models.
"""

import math
from dataclasses import replace
from itertools import product

import numpy as np
from spread import spread

from rotorloop import simulate, tune
from rotorloop.analysis.model import built_in
from rotorloop.analysis.modes import modes
from rotorloop.laws import idle_damper
from rotorloop.linear.system import close, series
from rotorloop.review import offshore_review
from rotorloop.review.as_filed import AsFiled
from rotorloop.simulation.figures import equivalent_load
from rotorloop.tuning import law_tuner
from rotorloop.turbine.sea import Sea
from rotorloop.turbine.turbine import machine_of
from tests.support import ROSCO_DECKS, between, reference_turbine

SCHEDULE = {"schedule.pitch_deg": [4, 6.5, 13, 21]}
GUARDING = SCHEDULE | {"support_lqr.enabled": True, "tuning.hot_spot_deg": 60, "ipc.harmonics": []}
UNDAMPED = {f"{name}.enabled": False for name in ("side_damper", "cyclic_damper", "fore_aft_damper", "support_lqr")}
WIND, ABOVE_RATED, SEA, SEEDS, SECONDS = 10, (14, 18), Sea(2, 6, math.radians(30)), (41, 42, 43), 460
TIP_SPEEDS = 89.2 * np.array([0.1, 0.2, 0.3])  # of his idling rotor


def _pairs(turbine, file, winds):
    case = {"turbine": turbine, "turbulence": "B", "waves": "2,6,30", "seconds": SECONDS, "dt": 0.04}
    files = file, file.replace(UNDAMPED)
    return [[simulate(f, wind=wind, seed=seed, **case) for f in files] for wind, seed in product(winds, SEEDS)]


def _ratio(pairs, name):
    return spread([on.figures[name] / off.figures[name] for on, off in pairs])


def _cut(pairs, degrees):
    def fatigue(run):
        turn = math.radians(degrees)
        moment = math.cos(turn) * between(run, "TwrBsMyt", 60) - math.sin(turn) * between(run, "TwrBsMxt", 60)
        return equivalent_load(moment, 4, SECONDS - 60)

    return spread([1 - fatigue(on) / fatigue(off) for on, off in pairs], ".0%")


def _production(turbine, file):
    guarded = _pairs(turbine, tune(turbine, GUARDING, trial=False), [WIND])
    below, above = _pairs(turbine, file, [WIND]), _pairs(turbine, file, ABOVE_RATED)
    share = spread([between(on, "pitch_share", 60).mean() for on, _ in below], ".0%")
    return [
        (
            "Collective pitch and torque: fatigue cut at 60°, at 10 m/s with waves from 30°",
            "The resonance is all but gone",
            _cut(guarded, 60),
            "`support_lqr`. His waves lie nearer to our tower's frequency than to his",
        ),
        ("Its speed deviation, with over without", "Not degraded", _ratio(guarded, "speed_std"), ""),
        (
            "With individual pitch: side-side fatigue cut at 10 m/s",
            "Waves and resonance are virtually cancelled",
            _cut(below, 90),
            "Another method: `cyclic_damper` is a dashpot, where his is part of the regulator",
        ),
        (
            "The share of that damping that pitch does",
            "Pitch rather than torque",
            share,
            "Below rated our blades are mostly at their stop, and the wind swings the power far more than the damper",
        ),
        ("The same cut at 14 and 18 m/s", "Not studied", _cut(above, 90), ""),
        (
            "The power's deviation there, with over without",
            "No fluctuations into the grid",
            _ratio(above, "power_std"),
            "",
        ),
    ]


def _robustness(machine, file):
    d = AsFiled(machine, file, 0.01)
    slow = AsFiled(machine, file.replace({"actuator.frequency_hz": 0.5 * file["actuator.frequency_hz"]}), 0.01)

    def cuts(built, stiffness):
        tower = offshore_review.stiffened(machine, math.sqrt(stiffness))
        for model, regime in map(d.settle, ABOVE_RATED):
            laws = offshore_review.filed_laws(d, model, regime)
            rest = [law for name, law in laws.items() if name not in offshore_review.TOWER_LAWS]
            on, off = (offshore_review.trial(built, tower, model, x, SEA) for x in ([*laws.values()], rest))
            yield 1 - on.fatigue[9] / off.fatigue[9] if on.stable else math.nan

    nominal, soft, stiff, lagging = (spread([*cuts(*c)], ".0%") for c in ((d, 1), (d, 0.9), (d, 1.1), (slow, 1)))
    return [
        (
            "That cut with 10% less and more stiffness",
            "Hardly any change",
            f"{soft}; {stiff}",
            f"Linear model, on which it is {nominal}",
        ),
        ("That cut with an actuator half as fast", "Performs well", lagging, "Linear model"),
    ]


def _damping(d, model, laws, part):
    actuators = d.actuators(model.point)
    loop = close(series(actuators, model.mean), laws).a
    parts = ["other"] * len(actuators.a) + list(model.parts)
    found = modes(loop, parts + ["other"] * (len(loop) - len(parts)))
    return f"{max((mode for mode in found if mode.part == part), key=lambda mode: mode.share).damping:.3f}"


def _idling(machine, file):
    d = AsFiled(machine, file, 0.01)
    own = law_tuner.view(d, "idle_damper")
    pitch, *side = (idle_damper.idling_model(own, a) for a in ("pitch", "torque", *idle_damper.CYCLIC))
    station = idle_damper.idling(own)
    points = [own.inner.unloaded(station.wind, angle).point for angle in np.radians(np.arange(8, 36, 1.0))]
    by_speed = []
    for tip_speed in TIP_SPEEDS:
        point = min(points, key=lambda point: abs(point.speed * machine.radius - tip_speed))
        model, boost = built_in(machine, point, 0.0), idle_damper.boost(point.speed / own["speed"])
        both = [], [replace(pitch, c=boost * pitch.c)]
        by_speed.append(" to ".join(_damping(d, model, laws, "tower fore-aft") for laws in both))
    model = built_in(machine, station.point, 0.0)
    sideways = [_damping(d, model, laws, "tower side-side") for laws in ([], [pitch, side[0]], [pitch, *side])]
    return [
        (
            "Idling at 2 m/s: fore-aft damping ratio without and with pitch, at 0.1, 0.2 and 0.3 rad/s",
            "0.012 to 0.014; 0.020 to 0.040; 0.027 to 0.082",
            "; ".join(by_speed),
            "At his tip speeds. Our gain aims for `tuning.idle_damping`, and rests on a slow rotor",
        ),
        (
            "Idling: side-side damping ratio alone, with the generator, and with individual pitch too",
            "0.027, 0.031, 0.036",
            ", ".join(sideways),
            "His foundation has more damping. Ours never motors, so this holds for small swings",
        ),
    ]


def rows():
    if not ROSCO_DECKS:
        return []
    turbine = reference_turbine("15mw")
    file, machine = tune(turbine, SCHEDULE | {"idle_damper.enabled": True}, trial=False), machine_of(turbine)
    return [*_production(turbine, file), *_robustness(machine, file), *_idling(machine, file)]
