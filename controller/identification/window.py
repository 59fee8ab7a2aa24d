"""All that the methods need of the data: the second moments of every signal over a window that slides along them.

Their Cholesky factor has a short row for each signal at each lag, with the same inner products as the long rows of the
Hankel matrices. So a method is written as on those, and its cost does not grow with the length of the log.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import cho_factor, cho_solve, cholesky

from rotorloop.blocks.declare import Array

Columns = tuple[int, ...]
FLOOR = 1e-9  # the variance of a white noise that is added to each signal, whose own variance is 1
ROWS_AT_ONCE = 4096


@dataclass(frozen=True)
class Roles:
    """The columns of the plant's inputs, of its outputs, and of the test signal on each input, if those are known."""

    inputs: Columns
    outputs: Columns
    tests: Columns = ()
    at_once: bool = False  # whether an input may reach an output within the same step


@dataclass(frozen=True)
class Moments:
    sums: Array
    count: int
    signals: int
    past: int

    def __add__(self, other: "Moments") -> "Moments":
        return Moments(self.sums + other.sums, self.count + other.count, self.signals, self.past)

    def __sub__(self, other: "Moments") -> "Moments":
        return Moments(self.sums - other.sums, self.count - other.count, self.signals, self.past)


def moments(stretches: Sequence[Array], past: int, future: int, blocks: int = 1) -> list[Moments]:
    """Return the moments of consecutive blocks of equal length. No window reaches from one stretch into the next."""
    signals, span = stretches[0].shape[1], past + future
    views = [sliding_window_view(np.ravel(s), span * signals)[::signals] for s in stretches if len(s) >= span]
    starts = np.cumsum([0, *map(len, views)])
    found = []
    for low, high in pairwise(np.linspace(0, starts[-1], blocks + 1).astype(int)):
        sums = np.zeros((span * signals, span * signals))
        for view, start in zip(views, starts, strict=False):
            own = view[max(low - start, 0) : max(high - start, 0)]
            for first in range(0, len(own), ROWS_AT_ONCE):
                rows = np.ascontiguousarray(own[first : first + ROWS_AT_ONCE])
                sums += rows.T @ rows
        found.append(Moments(sums, int(high - low), signals, past))
    return found


class Window:
    def __init__(self, m: Moments) -> None:
        self.count, self.past, self.future = m.count, m.past, len(m.sums) // m.signals - m.past
        factor = cholesky(m.sums / m.count + FLOOR * np.eye(len(m.sums)), lower=True, check_finite=False)
        self._rows = factor.reshape(-1, m.signals, len(factor))

    def __call__(self, columns: Columns, first: int = 0, stop: int | None = None) -> Array:
        """Return these signals' rows from one lag up to another, oldest first. Lag 0 is now, and -1 the step before."""
        rows = self._rows[self.past + first : self.past + (first + 1 if stop is None else stop), list(columns)]
        return np.asarray(rows.reshape(-1, self._rows.shape[2]), float)


def regress(target: Array, source: Array) -> Array:
    """Return the matrix that maps the rows of `source` most nearly on those of `target`."""
    gram = source @ source.T
    gram[np.diag_indices_from(gram)] *= 1 + 1e-12
    return np.asarray(cho_solve(cho_factor(gram, check_finite=False), source @ target.T, check_finite=False), float).T


def residual(target: Array, source: Array) -> Array:
    return target - regress(target, source) @ source


def whitener(rows: Array) -> Array:
    """Return the matrix that makes these rows orthonormal."""
    return np.asarray(np.linalg.inv(np.linalg.cholesky(rows @ rows.T)), float)


def memory(window: Window, sources: Columns, outputs: Columns) -> int:
    """Return the order of the ARX model that Akaike's criterion prefers."""
    newest_first = np.vstack([*(window(sources, -lag) for lag in range(1, window.past + 1)), window(outputs)])
    tail = np.linalg.cholesky(newest_first @ newest_first.T)[-len(outputs) :]
    left = [tail[:, lags * len(sources) :] for lags in range(1, window.past + 1)]
    losses = np.array([np.linalg.slogdet(rest @ rest.T)[1] for rest in left])
    return 1 + int(np.argmin(window.count * losses + 2 * len(sources) * len(outputs) * np.arange(window.past)))
