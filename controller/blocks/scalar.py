"""Functions of one number."""

import math

from rotorloop.blocks.jit import kernel


@kernel
def clamp(value: float, low: float, high: float) -> float:
    """Limit a value; `high` wins where the bounds cross, and a NaN becomes `low`."""
    value = value if value > low else low
    return value if value < high else high


@kernel
def smooth_step(value: float, start: float, end: float) -> float:
    """Rise from 0 at `start` to 1 at `end`, with no slope at either."""
    x = clamp((value - start) / (end - start), 0.0, 1.0)
    return x * x * (3 - 2 * x)


@kernel
def wrap(angle: float) -> float:
    """Return the same angle between -pi and pi."""
    return angle - 2 * math.pi * math.floor(angle * (0.5 / math.pi) + 0.5)


@kernel
def magnitude(value: complex) -> float:
    """`abs` without the library call, for values far from overflow."""
    return math.sqrt(value.real * value.real + value.imag * value.imag)
