"""Merz's 10 MW turbine on a monopile, beside the IEA 15 MW on its own, as linear models. It needs the rosco package."""

import math

from plain import tune

from rotorloop import Turbine
from rotorloop.analysis.model import built_in
from rotorloop.analysis.modes import modes
from rotorloop.laws import idle_damper
from rotorloop.linear.system import close, series
from rotorloop.review import offshore_review
from rotorloop.review.as_filed import AsFiled
from rotorloop.tuning import law_tuner
from rotorloop.turbine.sea import Sea
from rotorloop.turbine.turbine import machine_of
from tests.support import DECKS, ROSCO_DECKS

SETTINGS = {"support_lqr.enabled": True, "idle_damper.enabled": True, "tuning.hot_spot_deg": 60}
SETTINGS |= {"schedule.pitch_deg": [6.5, 13, 21], "ipc.harmonics": []}
WIND, SEA, SPOT = 10, Sea(2, 6, math.radians(30)), 6


def _damping(d, model, laws, part):
    actuators = d.actuators(model.point)
    loop = close(series(actuators, model.mean), laws).a
    parts = ["other"] * len(actuators.a) + list(model.parts)
    found = modes(loop, parts + ["other"] * (len(loop) - len(parts)))
    return max((mode for mode in found if mode.part == part), key=lambda mode: mode.share).damping


def rows():
    if not ROSCO_DECKS:
        return []
    deck, power, rpm = DECKS["15mw"]
    turbine = Turbine.from_deck(ROSCO_DECKS / deck, rated_power=power, rated_rpm=rpm)
    d = AsFiled(machine_of(turbine), tune(turbine, SETTINGS), 0.01)
    own = law_tuner.view(d, "idle_damper")
    idling = built_in(d.machine, idle_damper.idling(own).point, 0.0)
    laws = [idle_damper.idling_model(own, actuator) for actuator in ("pitch", "torque")]
    fore_aft, side = (
        f"{_damping(d, idling, [], part):.3f} to {_damping(d, idling, laws, part):.3f}"
        for part in ("tower fore-aft", "tower side-side")
    )
    model, regime = d.settle(WIND)
    review = offshore_review.review(d, model, regime, SEA)
    closed, cut = offshore_review.filed_laws(d, model, regime), {}
    rest = [law for name, law in closed.items() if name not in offshore_review.TOWER_LAWS]
    for factor in (0.95, 1.0, 1.05):
        machine = offshore_review.stiffened(d.machine, factor)
        on, off = (offshore_review.trial(d, machine, model, x, SEA).fatigue[SPOT] for x in ([*closed.values()], rest))
        cut[factor] = f"{1 - on / off:.0%}"
    speed = review.towers[1.0].deviation("generator_speed") / review.undamped.deviation("generator_speed")
    return [
        (
            "Idling: fore-aft damping ratio, without and with pitch",
            "0.027 to 0.082",
            fore_aft,
            f"A larger rotor, at {idling.point.speed:.2f} rad/s for his 0.3; ours aims for tuning.idle_damping",
        ),
        (
            "Idling: side-side damping ratio, without and with the generator",
            "0.027 to 0.031",
            side,
            "His foundation has more damping; ours brakes on half of each cycle, and this holds for small swings",
        ),
        ("Fatigue cut at 60 degrees: 10 m/s, waves from 30", "The resonance is all but gone", cut[1.0], ""),
        ("The same with 10% less and more stiffness", "Hardly any change", f"{cut[0.95]}, {cut[1.05]}", ""),
        ("Speed deviation under k w^2, with over without", "Not degraded", f"{speed:.2f}", ""),
    ]
