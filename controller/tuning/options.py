"""Loops that are off until asked for: time series, test signals, and the avoidance of a resonant speed."""

import math

import numpy as np

from rotorloop.tuning import excitation
from rotorloop.tuning.design import Design

HALF_BAND = 0.08
# These are on where the user sets any of their keys.
SCRIPTED = (
    "open_loop", "cables", "structural", "rating_series", "soft_cut_out", "staged_start", "staged_stop", "stop_limits",
)  # fmt: skip


def resonant_speed(d: Design) -> float:
    """Return the speed at which the rotor, or else its passing blades, ring the tower."""
    tower = d.machine.side.frequency
    return tower if tower < d.rated_speed else tower / d.machine.blades


def tune(d: Design) -> None:
    for section in SCRIPTED:
        if not any(name.startswith(f"{section}.") for name in d.fixed):
            d.switch_off(f"{section}.enabled")
    excitation.tune(d)

    resonant = resonant_speed(d)
    low, high = np.minimum(resonant * np.array([1 - HALF_BAND, 1 + HALF_BAND]), d.rated_speed * np.array([0.8, 0.95]))
    d.switch_off("avoidance.enabled")
    d.put("avoidance.low_speed", low)
    d.put("avoidance.high_speed", high)
    d.put("avoidance.crossing_time", 2 * d.machine.inertia * (high - low) / (d.optimum.torque_gain * low**2))
    if d["torque.min_speed"] < resonant < d.rated_speed and not d["avoidance.enabled"]:
        d.remarks.append(
            f"The rotor rings the tower at {resonant * 30 / math.pi:.1f} rpm; avoidance.enabled skips that speed."
        )
