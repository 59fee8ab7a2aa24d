"""Yaw by individual pitch: the gains that place the free nacelle's poles.

The rotor damps a turning nacelle by D. The 1p loop, of bandwidth b, moves the pitch until the yaw moment, 1.5 times the
blades' amplitude, is what is asked. Together, J s^3 + (D + b J) s^2 + 1.5 b (damping s + stiffness) = 0.
"""

import numpy as np

from rotorloop.linear.system import gain_at
from rotorloop.tuning.design import Design

FREQUENCY, DAMPING = 0.2, 1.0  # the frequency is over rated rotor speed


def tune(d: Design) -> None:
    machine, station = d.machine, d.above_rated[len(d.above_rated) // 2]
    plant, slow = station.feedback.plant, 0.1 * d.rated_speed
    bandwidth = max(
        d.at("ipc.gain_1p", station) * abs(gain_at(plant, slow, "pitch_sin", "moment_sin")), 0.05 * d.rated_speed
    )
    resistance = 1.5 * abs(gain_at(plant, slow, "wind_sin", "moment_sin")) * 0.72 * machine.radius
    mass, frequency = (resistance + bandwidth * machine.yaw_inertia) / (1.5 * bandwidth), FREQUENCY * d.rated_speed
    d.switch_off("yaw.enabled")
    d.put("pitch_yaw.stiffness", mass * frequency**2)
    d.put("pitch_yaw.damping", mass * 2 * DAMPING * frequency)
    d.put("pitch_yaw.max_moment", 0.4 * np.abs(d.rated_flow.root_moment))
