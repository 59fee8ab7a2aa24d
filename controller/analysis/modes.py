"""The modes of a linear system, each named after the part whose states take the largest share in it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eig, matrix_balance

from rotorloop.analysis.edge import NEUTRAL
from rotorloop.blocks.declare import Array


@dataclass(frozen=True)
class Mode:
    pole: complex
    part: str
    share: float  # of that part's participation factors, which do not depend on the states' units

    @property
    def damping(self) -> float:
        return -self.pole.real / abs(self.pole) if abs(self.pole) > NEUTRAL else 0.0


def modes(a: Array, parts: Sequence[str]) -> list[Mode]:
    """Return one mode for each real pole and each pair, slowest first. `parts` names the owner of each state."""
    balanced = np.asarray(matrix_balance(a, permute=False)[0], float)
    poles, left, right = eig(balanced, left=True, right=True)
    names = list(dict.fromkeys(parts))
    shares = np.array([[part == name for part in parts] for name in names], float) @ np.abs(left * right)
    shares /= np.maximum(shares.sum(axis=0), 1e-300)
    found = [
        Mode(complex(pole), names[np.argmax(share)], float(share.max()))
        for pole, share in zip(poles, shares.T, strict=True)
        if pole.imag >= 0
    ]
    return sorted(found, key=lambda mode: abs(mode.pole))
