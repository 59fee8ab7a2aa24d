"""Proportional-integral law whose integral and output share moving limits."""

from rotorloop.blocks.declare import state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp


@state
class PI:
    integral: float


@kernel
def step(s: PI, error: float, proportional_gain: float, integral_step: float, low: float, high: float) -> float:
    """`integral_step` is the integral gain times the step. It acts before the sum, so scheduling it is bumpless."""
    s.integral = clamp(s.integral + integral_step * error, low, high)
    return clamp(s.integral + proportional_gain * error, low, high)
