"""Loops that are off until asked for: rotor balancing, wake mixing, and the avoidance of a resonant speed."""

import cmath
import math

import numpy as np

from rotorloop.analysis.feedback import gain_at
from rotorloop.tuning import excitation
from rotorloop.tuning.design import Design

TRIM_TURNS = 20
STROUHAL, MIXING_WIND = 0.3, 0.7  # the wind is over rated wind
HALF_BAND = 0.08
SCRIPTED = ("open_loop", "cables", "structural")  # on where the user sets any of their keys


def _balancing(d: Design) -> None:
    """A steady offset Re(V exp(2 pi j i / 3)) is the cyclic pitch cos - j sin = V exp(-j psi)."""
    station = d.above_rated[len(d.above_rated) // 2]
    plant, speed = d.closed(station, *d.laws), station.point.speed

    def answer(output: str) -> complex:
        """The amplitude, with exp(j psi), of an output for V = 1."""
        return gain_at(plant, speed, "pitch_cos", output) - 1j * gain_at(plant, speed, "pitch_sin", output)

    sway = answer("side_acceleration")
    d.switch_off("balancing.enabled")
    d.put("balancing.time", TRIM_TURNS * 2 * math.pi / d.rated_speed)
    d.put("balancing.moment_per_pitch", abs(answer("moment_cos") + 1j * answer("moment_sin")) / 2)
    d.put("balancing.sway_per_pitch", abs(sway))
    d.put("balancing.sway_phase_deg", cmath.phase(sway))


def tune(d: Design) -> None:
    for section in SCRIPTED:
        if not any(name.startswith(f"{section}.") for name in d.fixed):
            d.switch_off(f"{section}.enabled")
    excitation.tune(d)
    _balancing(d)
    d.switch_off("wake_mixing.enabled")
    d.put("wake_mixing.frequency_hz", 2 * math.pi * STROUHAL * MIXING_WIND * d.rated_wind / (2 * d.machine.radius))

    tower = d.machine.side.frequency
    resonant = tower if tower < d.rated_speed else tower / d.machine.blades
    low, high = np.minimum(resonant * np.array([1 - HALF_BAND, 1 + HALF_BAND]), d.rated_speed * np.array([0.8, 0.95]))
    d.switch_off("avoidance.enabled")
    d.put("avoidance.low_speed_rpm", low)
    d.put("avoidance.high_speed_rpm", high)
    d.put("avoidance.crossing_time", 2 * d.machine.inertia * (high - low) / (d.optimum.torque_gain * low**2))
    if d["torque.min_speed_rpm"] < resonant < d.rated_speed and not d["avoidance.enabled"]:
        d.remarks.append(
            f"The rotor rings the tower at {resonant * 30 / math.pi:.1f} rpm; avoidance.enabled skips that speed."
        )
