"""First-order low-pass filter, 1 / (1 + s tau), with its pole matched exactly."""

import math

from rotorloop.blocks.declare import state
from rotorloop.blocks.jit import kernel


@state
class Lag:
    share: float
    output: float
    time_constant: float


@kernel
def discretise(s: Lag, dt: float) -> None:
    s.share = 1 - math.exp(-dt / s.time_constant)


@kernel
def change_step(s: Lag, dt: float) -> None:
    """One that was never started stays at rest."""
    if s.time_constant > 0:
        discretise(s, dt)


@kernel
def start(s: Lag, time_constant: float, dt: float, value: float) -> None:
    s.time_constant, s.output = time_constant, value
    discretise(s, dt)


@kernel
def step(s: Lag, value: float) -> float:
    s.output += s.share * (value - s.output)
    return s.output
