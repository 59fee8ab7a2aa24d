"""Tests for a change in a signal (Kanev et al., section 6.4)."""

from rotorloop.blocks.declare import Array, array, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel

WINDOW = 16


@state
class Cusum:
    above: float
    below: float


@kernel
def cusum(s: Cusum, value: float, allowance: float, dt: float) -> float:
    """Return the larger integral of what `value` has exceeded plus or minus `allowance` by, since it last did not."""
    s.above = max(s.above + (value - allowance) * dt, 0.0)
    s.below = max(s.below - (value + allowance) * dt, 0.0)
    return max(s.above, s.below)


@state
class Glrt:
    residuals: Array = array(WINDOW)
    newest: int


@kernel
def glrt(s: Glrt, residual: float, signature: Array, length: int) -> float:
    """Return the likeliest size of a change that began `length` samples ago, and leaves `signature` in the residuals.

    The signature is scaled by its own energy. For white residuals the generalised likelihood ratio grows with the
    square of this size, so a threshold on one is a threshold on the other. Each onset is tested once, as it passes.
    """
    s.newest = newest = (s.newest + 1) & (WINDOW - 1)
    s.residuals[newest] = residual
    size = signature[length - 1] * residual
    for i in range(1, length):
        size += signature[length - 1 - i] * s.residuals[(newest - i) & (WINDOW - 1)]
    return float(size)


@kernel
def scale_signature(signature: Array, length: int) -> float:
    """Scale a signature for `glrt`, and return the variance of its size for residuals of unit variance."""
    energy = 0.0
    for i in range(length):
        energy += signature[i] ** 2
    for i in range(length):
        signature[i] /= energy
    return 1 / energy


@state
class Mean:
    """A mean of all samples so far, which turns into a first-order filter once they span its memory."""

    count: float
    value: float


@kernel
def mean(s: Mean, value: float, most_samples: float) -> float:
    s.count = min(s.count + 1, max(most_samples, 1.0))
    s.value += (value - s.value) / s.count
    return s.value


@state
class Flat:
    previous: float
    activity: float
    time: float


@kernel
def flat_time(s: Flat, value: float, least_activity: float, dt: float) -> float:
    """Return for how long a signal has not changed at all, if until then it changed by `least_activity` a second.

    A signal that has never moved, or that has died away, is not stuck.
    """
    if value != s.previous:
        s.activity += min(dt, 1.0) * (min(abs(value - s.previous) * (1 / dt), 10 * least_activity) - s.activity)
        s.previous, s.time = value, 0.0
    elif s.activity > least_activity:
        seldom()
        s.time += dt
    return s.time


@state
class Median:
    samples: Array = array(5)  # the newest first
    filled: bool


@kernel
def _middle(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))


@kernel
def median(s: Median, value: float, of_five: bool) -> float:
    """Return the median of the last three or five samples. It drops a spike, and only delays a step or a slope."""
    x = s.samples
    if not s.filled:
        seldom()
        x[:], s.filled = value, True
    x[0], x[1], x[2], x[3], x[4] = value, x[0], x[1], x[2], x[3]
    if not of_five:
        return _middle(x[0], x[1], x[2])
    return _middle(x[4], max(min(x[0], x[1]), min(x[2], x[3])), min(max(x[0], x[1]), max(x[2], x[3])))
