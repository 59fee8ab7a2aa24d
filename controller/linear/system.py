"""State-space systems with named signals, and the ways to join them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray
from scipy.linalg import matrix_balance, schur

from rotorloop.blocks.declare import Array

Response = NDArray[np.complex128]
FEW = 12  # states or frequencies, for which solving at each frequency is quicker


@dataclass(frozen=True)
class System:
    """dx/dt = a x + b u and y = c x + d u, with named inputs and outputs."""

    a: Array
    b: Array
    c: Array
    d: Array
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]

    def response(self, frequency: Array) -> Response:
        """Return the transfer matrix at each frequency (rad/s), which is the first axis."""
        if len(self.a) > FEW and len(frequency) > FEW:
            return self._swept(np.asarray(frequency))
        pencil = 1j * np.asarray(frequency)[:, None, None] * np.eye(len(self.a)) - self.a
        return np.asarray(self.c @ np.linalg.solve(pencil, self.b.astype(complex)) + self.d)

    def _swept(self, frequency: Array) -> Response:
        """One Schur form serves all frequencies. The states are balanced first, as their units span many decades."""
        a, (scale, _) = matrix_balance(self.a, permute=False, separate=True)
        upper, basis = schur(a, output="complex")
        width = self.b.shape[1]
        s, states = (
            np.repeat(1j * frequency, width),
            np.tile(basis.conj().T @ (self.b / scale[:, None]), len(frequency)),
        )
        for i in reversed(range(len(upper))):
            states[i] = (states[i] + upper[i, i + 1 :] @ states[i + 1 :]) / (s - upper[i, i])
        found = (self.c * scale @ basis @ states).reshape(len(self.c), len(frequency), width)
        return np.asarray(found.transpose(1, 0, 2) + self.d)


def transfer(numerator: Sequence[float], denominator: Sequence[float], source: str, target: str) -> System:
    """Realise a proper transfer function. Coefficients run from the highest power of s, as in SciPy."""
    if len(np.trim_zeros(numerator, "f")) > len(denominator) or not denominator[0]:
        raise ValueError("the denominator must not start with 0, nor be shorter than the numerator")
    if len(denominator) == 1:
        gain = np.array([[numerator[-1] / denominator[0]]])
        return System(np.zeros((0, 0)), np.zeros((0, 1)), np.zeros((1, 0)), gain, (source,), (target,))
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


def gain_at(system: System, frequency: float, source: str, target: str) -> complex:
    matrix = system.response(np.array([frequency]))[0]
    return complex(matrix[system.outputs.index(target), system.inputs.index(source)])
