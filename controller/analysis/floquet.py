"""Floquet multipliers of dx/dt = A(t) x, where A has a period (Kanev et al., Sustainable Control, ch. 4).

They are the eigenvalues of the transition matrix over one period (eq. 105); all within the unit circle means stable.
The paper simulates each unit state. Filters and actuators make these systems stiff, so here the transition is a product
of matrix exponentials, two for each step: the commutator-free Magnus method of order four.
"""

import math

import numpy as np
from scipy.linalg import expm, matrix_balance

from rotorloop.blocks.declare import Array
from rotorloop.linear.system import Response

_GAUSS = math.sqrt(3) / 6


def nodes(steps: int) -> Array:
    """Return the times, as shares of the period, at which `multipliers` needs A."""
    return np.asarray((np.arange(steps)[:, None] + [0.5 - _GAUSS, 0.5 + _GAUSS]).ravel() / steps)


def multipliers(matrices: Array, period: float) -> Response:
    """Return the multipliers, largest first. `matrices` holds A at each of the `nodes`."""
    scale = matrix_balance(np.abs(matrices).max(axis=0), permute=False, separate=True)[1][0]
    scaled = matrices * (scale / scale[:, None] * 2 * period / len(matrices))
    transition = np.eye(len(scale))
    with np.errstate(over="ignore", invalid="ignore"):
        for early, late in zip(scaled[::2], scaled[1::2], strict=True):
            mean, change = 0.25 * (early + late), _GAUSS * (late - early)
            transition = expm(mean + change) @ expm(mean - change) @ transition
    if not np.isfinite(transition).all():  # growth beyond the range of a float
        return np.array([math.inf], complex)
    values = np.asarray(np.linalg.eigvals(transition), complex)
    return values[np.argsort(-np.abs(values))]


def growth(values: Response, period: float) -> float:
    """Return the real part of the leading exponent (eq. 107), in 1/s."""
    return math.log(max(abs(values[0]), 1e-300)) / period
