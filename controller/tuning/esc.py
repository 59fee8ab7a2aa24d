"""Extremum seeking: a period that the rotor and its wake can follow, and a rate from the curvature of the power."""

import math

import numpy as np

from rotorloop.tuning import esc_turbulence
from rotorloop.tuning.design import Design
from rotorloop.turbine import bem, operation

REFERENCE_WIND = 0.7  # over rated wind
PERIOD = 18  # in the longer of the rotor's and the wake's time constants
LONGEST_PERIOD = 26  # the same for the thesis's schemes: there the wake biases them no more
NEWTON_SHARE = 0.45  # taken in each period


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
    d.put("esc.min_gain", min(0.4 * gain, d["torque.gain"]))
    d.put("esc.max_gain", max(2.5 * gain, d["torque.gain"]))
    d.put("esc.inertia", machine.inertia / to_generator)
    d.put("esc.power", best.torque_gain * speed**3 * d["turbine.gearbox_efficiency"])
    d.put("esc.curvature", _curvature(d, best))
    slowest = max(rotor_time, 0.7 * machine.radius / wind)
    if scheme != "normalised":
        esc_turbulence.tune(d, wind, LONGEST_PERIOD * slowest)
        return

    d.put("esc.period", PERIOD * slowest)
    d.put("esc.amplitude", 0.08)  # with the wind divided out, a small swing is heard
    d.put("esc.doubt", 0.02)
    d.put("esc.rate", NEWTON_SHARE / (2 * max(d["esc.curvature"], esc_turbulence.FLATTEST)))
    frequency = 2 * math.pi / d["esc.period"]  # the rest serves only a file whose scheme is changed by hand
    d.put("esc.high_pass", esc_turbulence.HIGH_PASS * frequency)
    d.put("esc.low_pass", esc_turbulence.LOW_PASS * frequency)
    d.put("esc.lead", math.atan(frequency * rotor_time))
