"""A linear plant with several control laws around it: closed-loop poles, and each law's stability margin."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from rotorloop.blocks.declare import Array
from rotorloop.turbine.linear import System

Response = NDArray[np.complex128]


def transfer(numerator: Sequence[float], denominator: Sequence[float], source: str, target: str) -> System:
    """Realise a proper transfer function. Coefficients run from the highest power of s, as in SciPy."""
    bottom = Polynomial(denominator[::-1]) / denominator[0]
    direct, rest = divmod(Polynomial(numerator[::-1]) / denominator[0], bottom)
    order = bottom.degree()
    a = np.eye(order, k=1)
    a[-1] = -bottom.coef[:-1]
    c = np.pad(rest.coef, (0, order - len(rest.coef)))
    return System(a, np.eye(order)[:, -1:], c[None].astype(float), np.array([[direct.coef[0]]]), (source,), (target,))


def diagonal(blocks: Sequence[Array]) -> Array:
    rows, columns = (np.cumsum([0, *(block.shape[axis] for block in blocks)]) for axis in (0, 1))
    whole = np.zeros((rows[-1], columns[-1]))
    for i, block in enumerate(blocks):
        whole[rows[i] : rows[i + 1], columns[i] : columns[i + 1]] = block
    return whole


def selector(names: Sequence[str], among: Sequence[str]) -> Array:
    return np.array([[name == other for other in among] for name in names], float).reshape(len(names), len(among))


def parallel(systems: Sequence[System]) -> System:
    """Join systems side by side. Inputs of one name are shared, and outputs of one name add up."""
    inputs, outputs = ([name for system in systems for name in getattr(system, side)] for side in ("inputs", "outputs"))
    sources, targets = tuple(dict.fromkeys(inputs)), tuple(dict.fromkeys(outputs))
    spread, gather = selector(inputs, sources), selector(targets, outputs)
    a, b, c, d = (diagonal([getattr(system, part) for system in systems]) for part in "abcd")
    return System(a, b @ spread, gather @ c, gather @ d @ spread, sources, targets)


def series(first: System, second: System) -> System:
    """Feed `first` into those inputs of `second` that are named as its outputs; the other inputs stay inputs."""
    link = selector(second.inputs, first.outputs)
    others = [i for i, name in enumerate(second.inputs) if name not in first.outputs]
    a = diagonal([first.a, second.a])
    a[len(first.a) :, : len(first.a)] = second.b @ link @ first.c
    b = np.block([[first.b, np.zeros((len(first.a), len(others)))], [second.b @ link @ first.d, second.b[:, others]]])
    c, d = np.hstack([second.d @ link @ first.c, second.c]), np.hstack([second.d @ link @ first.d, second.d[:, others]])
    return System(a, b, c, d, (*first.inputs, *(second.inputs[i] for i in others)), second.outputs)


def close(plant: System, laws: Sequence[System]) -> System:
    """Add each law's outputs to the plant's inputs. No actuator may act at once on what a law reads."""
    if not laws:
        return plant
    law = parallel(laws)
    read, act = selector(law.inputs, plant.outputs), selector(plant.inputs, law.outputs)
    demand = act @ np.hstack([law.d @ read @ plant.c, law.c])
    b = np.vstack([plant.b, law.b @ read @ plant.d])
    a = diagonal([plant.a, law.a])
    a[len(plant.a) :, : len(plant.a)] = law.b @ read @ plant.c
    c = np.hstack([plant.c, np.zeros((len(plant.c), len(law.a)))])
    return System(a + b @ demand, b, c + plant.d @ demand, plant.d, plant.inputs, plant.outputs)


def largest_gain(block: NDArray[Any]) -> Array:
    """Return the largest singular value at each frequency."""
    if block.shape[1] > 2:
        return np.asarray(np.linalg.norm(block, 2, axis=(1, 2)))
    squares = (block.real**2 + block.imag**2).sum(axis=(1, 2))
    if block.shape[1] == 1:
        return np.asarray(np.sqrt(squares))
    determinant = np.abs(block[:, 0, 0] * block[:, 1, 1] - block[:, 0, 1] * block[:, 1, 0])
    return np.asarray(np.sqrt(0.5 * squares + np.sqrt(np.maximum(0.25 * squares**2 - determinant**2, 0))))


class Feedback:
    """A plant whose frequency response is computed once, on a grid that resolves its sharp modes and the `peaks`."""

    def __init__(self, plant: System, peaks: Sequence[float] = ()) -> None:
        self.plant = plant
        poles = np.linalg.eigvals(plant.a)
        sharp = poles[(poles.imag > 0) & (np.abs(poles.real) < 0.05 * poles.imag)]
        near = sharp.imag[:, None] + np.maximum(-sharp.real, 1e-3 * sharp.imag)[:, None] * np.sinh(
            np.linspace(-3, 3, 15)
        )
        around = np.outer(peaks, 1 + 0.004 * np.sinh(np.linspace(-4, 4, 20)))
        self.frequency: Array = np.unique(np.r_[np.geomspace(0.011, 61, 220), np.abs(near.ravel()), around.ravel()])
        self.response = plant.response(self.frequency)

    def is_stable(self, laws: Mapping[str, System]) -> bool:
        return bool(np.linalg.eigvals(close(self.plant, list(laws.values())).a).real.max() < 1e-7)

    def margins(self, laws: Mapping[str, System]) -> dict[str, float]:
        """Return each law's modulus margin with the others closed: the least singular value of 1 + its loop gain.

        A margin m guarantees a gain margin of 1 / (1 - m) and a phase margin of 2 asin(m / 2), if the loop is stable.
        """
        names = [name for law in laws.values() for name in law.outputs]
        owners = np.array([owner for owner, law in laws.items() for _ in law.outputs])
        acting = self.response @ selector(self.plant.inputs, names)
        gains = [
            law.response(self.frequency) @ selector(law.inputs, self.plant.outputs) @ acting for law in laws.values()
        ]
        # With each law's outputs as signals of their own, its block of the sensitivity is the inverse of 1 + its gain.
        sensitivity = np.linalg.inv(np.eye(len(names)) - np.concatenate(gains, axis=1))
        blocks = {owner: sensitivity[:, owners == owner][:, :, owners == owner] for owner in laws}
        return {owner: 1 / float(largest_gain(block).max()) for owner, block in blocks.items()}


def gain_at(system: System, frequency: float, source: str, target: str) -> complex:
    matrix = system.response(np.array([frequency]))[0]
    return complex(matrix[system.outputs.index(target), system.inputs.index(source)])
