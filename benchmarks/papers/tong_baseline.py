"""Tong's baseline for the NREL 5 MW, as a law: the torque curve and the scheduled PI of his section 2.4."""

import math

from rotorloop.blocks import lag
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import clamp
from rotorloop.law import (
    Additions,
    Conditions,
    Measurements,
    kernel,
    parameters,
    quantity,
    replace_speed_loop,
    replace_torque_law,
    state,
)

FILTER_TIME = 1 / (2 * math.pi * 0.25)
FREQUENCY, DAMPING = 0.6, 0.7
ROTOR_INERTIA, GENERATOR_INERTIA, RATED_SPEED = 38_759_236.0, 534.116, 12.1 * math.pi / 30
SENSITIVITY, DOUBLING_PITCH = 25.52e6, math.radians(6.302336)  # of the power to pitch, in W/rad at no pitch
FULL_POWER_PITCH = math.radians(1)
KNEE, SLIP = 0.99, 0.1  # region 2.5 is a line that reaches rated torque at this share of rated speed, with this slip


@parameters
class Parameters:
    pitches: bool = quantity(default=True, doc="Whether the PI acts too; if not, only the torque curve does")
    back_calculation: float = quantity("1/s", low=0, high=10, default=0.5, doc="Gain of its anti-windup; 0 for none")


@state
class State:
    speed: Lag
    integral: float


@kernel
def start(p: Parameters, s: State, m: Measurements, now: Conditions) -> None:
    lag.start(s.speed, FILTER_TIME, now.dt, m.generator_speed / now.rated_speed)
    s.integral = m.pitch[0]


@kernel
def _torque(share: float, now: Conditions) -> float:
    if share >= KNEE or now.collective_pitch >= FULL_POWER_PITCH:
        return now.rated_torque / share
    synchronous = KNEE / (1 + SLIP)
    return max(now.curve_torque, now.rated_torque / KNEE * (share - synchronous) / (KNEE - synchronous))


@kernel
def step(p: Parameters, s: State, m: Measurements, now: Conditions, add: Additions) -> None:
    share = lag.step(s.speed, m.generator_speed / now.rated_speed)
    replace_torque_law(add, _torque(share, now))
    if p.pitches:
        inertia = ROTOR_INERTIA + GENERATOR_INERTIA * now.gear_ratio**2  # a pump's is as good as none
        scale = inertia * RATED_SPEED / (SENSITIVITY * (1 + now.collective_pitch / DOUBLING_PITCH))
        error = (share - 1) * RATED_SPEED
        wanted = s.integral + 2 * DAMPING * FREQUENCY * scale * error
        pitch = clamp(wanted, 0.0, math.pi / 2)
        s.integral += now.dt * (FREQUENCY**2 * scale * error + p.back_calculation * (pitch - wanted))
        replace_speed_loop(add, pitch)
