"""A linear filter with no steady gain, as a sum of first-order modes: y = Re sum_k sum_i r_ki s / (s - p_k) u_i.

Each mode is driven by its inputs' changes, so it starts without a bump, and is discretised exactly for a change that
is spread over the step.
"""

import math

from rotorloop.blocks import lanes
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
    pole_real, pole_imag = lanes.load(s.pole[0], MODES), lanes.load(s.pole[1], MODES)
    real, imag = lanes.load(s.value[0], MODES), lanes.load(s.value[1], MODES)
    real, imag = pole_real * real - pole_imag * imag, pole_real * imag + pole_imag * real
    for i in range(INPUTS):
        change = s.inputs[i] - s.previous[i]
        s.previous[i] = s.inputs[i]
        real += lanes.load(s.residue[0, i], MODES) * change
        imag += lanes.load(s.residue[1, i], MODES) * change
    lanes.store(s.value[0], real)
    lanes.store(s.value[1], imag)
    return lanes.total(real)
