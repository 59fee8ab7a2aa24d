"""Extremum seeking: a period that the rotor and its wake can follow, and a rate from the curvature of the power."""

import math

import numpy as np

from rotorloop.tuning.design import Design
from rotorloop.turbine import bem, operation

REFERENCE_WIND = 0.7  # over rated wind
# In the longer of the rotor's and the wake's time constants. Without a model of the wake, the swing must be slower.
PERIOD = (18, 26)
NEWTON_SHARE = {"normalised": 0.45, "conventional": 0.2, "sample_hold": 0.25, "minimal": 0.2}  # taken in each period


def _curvature(d: Design, best: operation.Optimum) -> float:
    """Return c of log(power) = -c log(gain / best gain)^2."""
    ratio = best.tip_speed_ratio * np.linspace(0.85, 1.15, 13)
    torque = bem.solve(d.machine, 1.0, ratio / d.machine.radius, best.pitch).torque
    return max(-float(np.polyfit(np.log(torque / ratio**2), np.log(torque * ratio), 2)[0]), 0.0)


def tune(d: Design) -> None:
    """The search is tuned even while it is off, so that it can be switched on in the file."""
    machine, best, wind = d.machine, d.optimum, REFERENCE_WIND * d.rated_wind
    speed, scheme = best.tip_speed_ratio * wind / machine.radius, str(d.values["esc.scheme"])
    to_generator = d.gearing * d["turbine.gear_ratio"]
    gain = best.torque_gain / (to_generator * d["turbine.gear_ratio"])
    rotor_time = machine.inertia / (3 * best.torque_gain * speed)
    d.switch_off("esc.enabled")
    d.put("esc.period", PERIOD[scheme != "normalised"] * max(rotor_time, 0.7 * machine.radius / wind))
    if scheme == "normalised":  # with the wind divided out, a smaller swing is heard, and costs less
        d.put("esc.amplitude", 0.08)
        d.put("esc.doubt", 0.02)
    d.put("esc.min_gain", min(0.4 * gain, d["torque.gain"]))
    d.put("esc.max_gain", max(2.5 * gain, d["torque.gain"]))
    d.put("esc.inertia", machine.inertia / to_generator)
    d.put("esc.power", best.torque_gain * speed**3 * d["turbine.gearbox_efficiency"])

    frequency = 2 * math.pi / d["esc.period"]
    d.put("esc.high_pass", 0.5 * frequency)
    d.put("esc.low_pass", 0.1 * frequency)
    passed = 1 / complex(1, frequency * rotor_time)
    if scheme in ("conventional", "sample_hold"):
        passed /= complex(1, -d["esc.high_pass"] / frequency)
    d.put("esc.lead", -np.angle(passed))
    d.put("esc.curvature", _curvature(d, best))
    d.put(
        "esc.rate",
        NEWTON_SHARE[scheme] / (2 * max(d["esc.curvature"], 0.03)) / (1 if scheme == "normalised" else abs(passed)),
    )
