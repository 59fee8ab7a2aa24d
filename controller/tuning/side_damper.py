"""The side-side damper: the gain that adds the wanted damping to the tower's mode."""

import math

import numpy as np

from rotorloop.analysis.feedback import transfer
from rotorloop.loops.side_damper import CORNER_DAMPING
from rotorloop.tuning import modes
from rotorloop.tuning.design import Design, Station
from rotorloop.turbine.linear import System

DAMPING_IN_WAVES = 0.04  # in place of tuning.side_damping's default
CORNER = 1.6  # over the mode's frequency: the low-pass then takes back the lead that a platform's filter has there


def _poles(d: Design) -> list[float]:
    centre, corner = d["side_damper.frequency_hz"], d["side_damper.corner_hz"]
    low_pass = [1 / corner**2, 2 * CORNER_DAMPING / corner, 1] if corner else [1.0]
    return list(np.polymul([1, 2 * d["side_damper.damping"] * centre, centre**2], low_pass))


def law(d: Design, station: Station) -> System | None:
    if not d["side_damper.enabled"]:
        return None
    return transfer([d["side_damper.gain"], 0], _poles(d), "side_acceleration", "torque")


def tune(d: Design) -> None:
    frequency = d.machine.side.frequency
    if d.machine.wave_loads and not d.machine.platform and not d.is_asked_for("support_lqr"):
        d.put("tuning.side_damping", DAMPING_IN_WAVES)
    d.put("side_damper.max_torque", 0.1 * d.rated_torque)
    # Low enough to cost under 10 degrees of phase; but on a platform, high enough to leave its ride on the waves alone.
    centre = 0.5 if d.machine.platform else 0.1
    d.put("side_damper.frequency_hz", centre * frequency)
    plant = d.above_rated[len(d.above_rated) // 2].feedback.plant
    ideal = modes.ideal_tower_law(plant, d.machine.side, "side", "torque", d["tuning.side_damping"])
    gain = math.copysign(abs(ideal) * frequency, -ideal.imag)  # the law is all but gain / s
    if d.machine.platform:
        # Its gain is high, and a host's delay would turn it into a drive of the second mode, which the model lacks.
        d.put("side_damper.corner_hz", CORNER * frequency)
        gain /= float((-(frequency**2) / np.polyval(_poles(d), 1j * frequency)).real)
    d.laws["side-side damper"] = law
    d.back_off(d.stations, lambda scale: d.put("side_damper.gain", scale * gain))
