"""A linear filter with no steady gain, as a sum of first-order modes: y = Re sum_k sum_i r_ki s / (s - p_k) u_i.

Each mode is driven by its inputs' changes, so it starts without a bump, and is discretised exactly for a change that
is spread over the step.
"""

import math

from rotorloop.blocks.declare import Array, array, state
from rotorloop.blocks.jit import kernel

MODES, INPUTS = 8, 8


@state
class Modal:
    """Arrays of two rows hold real and imaginary parts."""

    pole: Array = array(2, MODES)
    residue: Array = array(2, INPUTS, MODES)
    value: Array = array(2, MODES)
    inputs: Array = array(INPUTS)
    previous: Array = array(INPUTS)


@kernel
def discretise(pole: complex, dt: float) -> tuple[complex, complex]:
    """Return what a step leaves of a mode's value, and of a change that is spread over that step."""
    moved = math.exp(pole.real * dt) * complex(math.cos(pole.imag * dt), math.sin(pole.imag * dt))
    return moved, (moved - 1) * pole.conjugate() * (1 / (dt * (pole.real**2 + pole.imag**2)))


@kernel
def set_mode(s: Modal, mode: int, pole: complex, real: Array, imag: Array, dt: float) -> None:
    """`real` and `imag` hold the residues of every mode, mode by mode."""
    moved, spread = discretise(pole, dt)
    s.pole[0, mode], s.pole[1, mode] = moved.real, moved.imag
    for i in range(INPUTS):
        residue = spread * complex(real[mode * INPUTS + i], imag[mode * INPUTS + i])
        s.residue[0, i, mode], s.residue[1, i, mode] = residue.real, residue.imag


@kernel
def settle(s: Modal) -> None:
    """Take `inputs` as steady."""
    for i in range(INPUTS):
        s.previous[i] = s.inputs[i]


@kernel
def step(s: Modal) -> float:
    """Advance to the present `inputs`, and return the output."""
    for k in range(MODES):
        real, imag = s.value[0, k], s.value[1, k]
        s.value[0, k] = s.pole[0, k] * real - s.pole[1, k] * imag
        s.value[1, k] = s.pole[0, k] * imag + s.pole[1, k] * real
    for i in range(INPUTS):
        change = s.inputs[i] - s.previous[i]
        s.previous[i] = s.inputs[i]
        for k in range(MODES):
            s.value[0, k] += s.residue[0, i, k] * change
            s.value[1, k] += s.residue[1, i, k] * change
    total = 0.0
    for k in range(MODES):
        total += s.value[0, k]
    return total
