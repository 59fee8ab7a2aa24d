"""A linear plant with several control laws around it: closed-loop poles, and each law's stability margin."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotorloop.blocks.declare import Array
from rotorloop.linear.system import System, close, selector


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

    def margins_or_zeros(self, laws: Mapping[str, System]) -> dict[str, float]:
        """Return `margins` where the closed loop is stable, and otherwise zeros."""
        return self.margins(laws) if laws and self.is_stable(laws) else dict.fromkeys(laws, 0.0)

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
