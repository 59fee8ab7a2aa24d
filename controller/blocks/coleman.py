"""Multi-blade transforms of three blades, in complex form.

Blade i (from 0) stands at azimuth psi + 2 pi i / 3. Three blade values are their mean and one phasor in the rotating
frame: value_i = mean + Re(phasor exp(2 pi j i / 3)). A wave Re(A exp(j n psi_i)) on each blade has the phasor
A exp(j psi) for n = 1 and conj(A exp(2 j psi)) for n = 2; for n = 3 it is the same on all blades, and so in the mean.
"""

import math

from rotorloop.blocks.declare import Array
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel

SIN_120 = math.sqrt(3) / 2


@kernel
def mean(values: Array) -> float:
    total: float = values[0] + values[1] + values[2]
    return total * (1 / 3)


@kernel
def phasor(values: Array) -> complex:
    return complex((2 * values[0] - values[1] - values[2]) * (1 / 3), (values[2] - values[1]) * (SIN_120 * 2 / 3))


@kernel
def spread(common: float, cyclic: complex, values: Array) -> None:
    """Fill in the three blade values of a mean and a phasor."""
    values[0] = common + cyclic.real
    values[1] = common - 0.5 * cyclic.real - SIN_120 * cyclic.imag
    values[2] = common - 0.5 * cyclic.real + SIN_120 * cyclic.imag


@kernel
def complete_pair(values: Array) -> None:
    """Give two blades' values a third that leaves their mean as it is."""
    values[2] = 0.5 * (values[0] + values[1])


@kernel
def as_three(values: Array, blades: int, three: Array) -> None:
    """Fill in three values with the same mean and the same content at 1p. Two blades stand half a turn apart."""
    if blades == 2:
        seldom()
        spread(0.5 * (values[0] + values[1]), complex(values[0] - values[1], 0.0), three)
    else:
        three[0], three[1], three[2] = values[0], values[1], values[2]
