"""The measurement update of a small Kalman filter, one scalar at a time, so that no matrix is ever inverted."""

import math

from rotorloop.blocks.declare import Array
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp

OUTLIER = 8.0  # standard deviations; a larger innovation counts as this large


@kernel
def update(x: Array, covariance: Array, row: Array, innovation: float, noise: float, scratch: Array) -> float:
    """Correct `x` by a measurement of `row` times `x` with the variance `noise`. Returns the innovation in deviations.

    Both triangles get the very same product, so the covariance stays exactly symmetric.
    """
    size, variance = len(x), noise
    scratch[:] = 0.0
    for j in range(size):
        if row[j] != 0:
            for i in range(size):
                scratch[i] += covariance[j, i] * row[j]
    for i in range(size):
        variance += row[i] * scratch[i]
    scale = 1 / math.sqrt(variance)
    deviations = clamp(innovation * scale, -OUTLIER, OUTLIER)
    for i in range(size):
        scratch[i] *= scale
        x[i] += scratch[i] * deviations
    for i in range(size):
        for j in range(size):
            covariance[i, j] -= scratch[i] * scratch[j]
    return innovation * scale


@kernel
def is_sound(x: Array, covariance: Array) -> bool:
    """Whether every state is finite and every variance finite and positive."""
    sound = True
    for i in range(len(x)):
        sound &= abs(x[i]) < math.inf and 0 < covariance[i, i] < math.inf
    return sound
