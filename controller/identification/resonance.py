"""The one mode that dominates a model's response in a band.

A model of high order may share a resonance among several poles, or have poles there that belong to the noise. So the
terms of all its lightly damped poles in the band are added up, and one pole is fitted to their sum.
"""

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.identification.model import Model

POINTS, ROUNDS, MOST_DAMPING = 160, 6, 0.4


def pole(model: Model, inputs: list[int], low: float, high: float) -> complex:
    """Return the pole, in the continuous plane and for a step of 1, between these inputs and the first output.

    It is zero where there is none.
    """
    sampled, shapes = np.linalg.eig(model.a)
    poles = np.log(sampled.astype(complex) + 1e-300)
    inside = (low < poles.imag) & (poles.imag < high) & (np.abs(poles.real) < MOST_DAMPING * np.abs(poles))
    if inside.sum() < 2:
        return complex(poles[inside].sum())
    residues = (model.c[0] @ shapes)[inside, None] * np.linalg.lstsq(shapes, model.b[:, inputs])[0][inside]
    s, spacing = 1j * np.linspace(low, high, POINTS)[:, None], (high - low) / POINTS
    response, found = 1 / (sampled[inside] * (s - poles[inside])) @ residues, complex(high - low, 0.5 * (low + high))
    for _ in range(ROUNDS):  # Sanathanan and Koerner's iteration on (s - pole) response = a + b s
        weight = 1 / np.maximum(np.abs(s - found), spacing)
        basis = np.linalg.qr(weight * np.hstack([s**0, s]))[0]
        plain, moved = (x - basis @ (basis.conj().T @ x) for x in (weight * response, weight * s * response))
        found = complex(np.vdot(plain, moved) / max(np.vdot(plain, plain).real, 1e-300))
    return found


def frequency_and_damping(model: Model, inputs: list[int], low: float, high: float) -> Array:
    found = pole(model, inputs, low, high)
    return np.array([abs(found), -found.real / max(abs(found), 1e-300)])
