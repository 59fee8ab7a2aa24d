"""Functions of one number."""

import math

from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel


@kernel
def clamp(value: float, low: float, high: float) -> float:
    """Limit a value; `high` wins where the bounds cross, and a NaN becomes `low`."""
    return min(high, max(low, value))


@kernel
def smooth_step(value: float, start: float, end: float) -> float:
    """Rise from 0 at `start` to 1 at `end`, with no slope at either."""
    x = clamp((value - start) * (1 / (end - start)), 0.0, 1.0)
    return x * x * (3 - 2 * x)


@kernel
def nearest_whole(value: float) -> float:
    """Round a value below 2^51 by pushing its fraction out of the mantissa: plain x86-64 has no `floor`."""
    return (value + 1.5 * 2.0**52) - 1.5 * 2.0**52


@kernel
def wrap(angle: float) -> float:
    """Return the same angle between -pi and pi."""
    if abs(angle) < math.pi:
        return angle
    seldom()
    return angle - 2 * math.pi * nearest_whole(angle * (0.5 / math.pi))


@kernel
def unit_phasor(angle: float) -> complex:
    """Return exp(j angle) within 1e-10, for an angle between -pi and pi.

    The series of a quarter of the angle, squared twice, is faster than libm and the same on every system.
    """
    x = 0.25 * angle
    y = x * x
    z = y * y
    cosine = (1 - y / 2) + z * ((1 / 24 - y * (1 / 720)) + z * (1 / 40320 - y * (1 / 3628800) + z * (1 / 479001600)))
    sine = x * ((1 - y * (1 / 6)) + z * ((1 / 120 - y * (1 / 5040)) + z * (1 / 362880 - y * (1 / 39916800))))
    half = complex(cosine, sine) * complex(cosine, sine)
    return half * half


@kernel
def magnitude(value: complex) -> float:
    """`abs` without the library call, for values far from overflow."""
    return math.sqrt(value.real * value.real + value.imag * value.imag)


@kernel
def scaled(value: complex, factor: float) -> complex:
    """`*` would make the factor complex first, which takes three times the work."""
    return complex(value.real * factor, value.imag * factor)


@kernel
def steps_in(period: float, dt: float) -> int:
    """Return the nearest count of steps, and at least one."""
    return max(int(period / dt + 0.5), 1)
