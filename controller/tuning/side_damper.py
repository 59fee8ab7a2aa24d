"""The side-side damper: the gain that adds the wanted damping to the tower's mode."""

import math

from rotorloop.analysis.feedback import transfer
from rotorloop.tuning import modes
from rotorloop.tuning.design import Design, Station
from rotorloop.turbine.linear import System

DAMPING_IN_WAVES = 0.04  # in place of tuning.side_damping's default


def law(d: Design, station: Station) -> System | None:
    if not d["side_damper.enabled"]:
        return None
    centre = d["side_damper.frequency_hz"]
    poles = [1, 2 * d["side_damper.damping"] * centre, centre**2]
    return transfer([d["side_damper.gain"], 0], poles, "side_acceleration", "torque")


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
        gain /= (1 / complex(1 - centre**2, 2 * d["side_damper.damping"] * centre)).real
    d.laws["side-side damper"] = law
    d.back_off(d.stations, lambda scale: d.put("side_damper.gain", scale * gain))
