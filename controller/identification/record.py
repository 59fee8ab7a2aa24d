"""From a log's rows to what the methods take: even stretches of named signals, without the rotor's harmonics."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.ndimage import convolve1d
from scipy.signal import firwin, resample_poly

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError

BRIDGED_STEPS, BRIDGED_TIME = 3.5, 0.15  # a gap that is longer than both ends a stretch
SHORTEST_STRETCH = 10.0  # s
HARMONICS = np.arange(1, 16)
HALF_STEP = np.array([-1, 9, 9, -1]) / 16  # a cubic's value half a step on
HALF_FILTER = 3  # of the anti-aliasing filter, in the longer steps


@dataclass(frozen=True)
class Record:
    """Each stretch has a column for each name, in SI and about its mean."""

    step: float
    names: tuple[str, ...]
    stretches: list[Array]
    means: dict[str, float]

    @property
    def seconds(self) -> float:
        return self.step * sum(map(len, self.stretches))

    def select(self, names: Sequence[str], step: float = 0.0) -> "Record":
        """Return these signals at the whole multiple of the step that is nearest to `step`."""
        factor, columns = max(round(step / self.step), 1), [self.names.index(name) for name in names]
        stretches = [stretch[:, columns] for stretch in self.stretches]
        if factor > 1:  # a sharper filter would empty the top of the band, which a model then spends its states on
            taps: Any = firwin(2 * HALF_FILTER * factor + 1, 1 / factor)
            stretches = [resample_poly(s, 1, factor, window=taps)[HALF_FILTER:-HALF_FILTER] for s in stretches]
        return Record(factor * self.step, tuple(names), stretches, self.means)

    def advanced(self, names: Sequence[str], halves: int) -> "Record":
        """Return the record with these signals so many half steps early."""
        early, steps, stretches = np.isin(self.names, names), halves // 2, []
        for s in self.stretches:
            later = s[steps:]
            if halves % 2:
                later = convolve1d(later, HALF_STEP, axis=0, mode="nearest")
            stretches.append(np.where(early, later, s[: len(later)]))
        return replace(self, stretches=stretches)

    def normalised(self) -> "Record":
        scales = np.maximum(self.deviations(), 1e-300)
        return replace(self, stretches=[stretch / scales for stretch in self.stretches])

    def deviations(self) -> Array:
        squares = np.sum([np.square(stretch).sum(axis=0) for stretch in self.stretches], axis=0)
        return np.asarray(np.sqrt(squares / max(sum(map(len, self.stretches)), 1)))


def plausible(values: Array) -> NDArray[np.bool_]:
    """Tell numbers from gaps, and from a logger's mark for a gap, such as -9999."""
    known = np.isfinite(values)
    if not known.any():
        return known
    # Each value counts once, or a signal that mostly rests would be its own outlier.
    distinct = np.unique(values[known][:: len(values) // 50_000 + 1])
    low, high = np.percentile(distinct, [2, 98], method="nearest")
    return np.asarray(known & (np.abs(values - 0.5 * (low + high)) <= 30 * (high - low) + 2 * abs(high)))


def _remove_harmonics(rows: Array, azimuth: Array) -> None:
    """Shear, shadow and imbalance repeat with the rotor's turn. They tell nothing, and would pass for modes."""
    parts = [np.s_[first : first + 20_000] for first in range(0, len(rows), 20_000)]

    def waves(part: slice) -> Array:
        turns = np.cumprod(np.repeat(np.exp(1j * azimuth[part])[:, None], len(HARMONICS), axis=1), axis=1)
        return np.asarray(turns.view(float))

    normal = np.sum([(w := waves(part)).T @ np.hstack([w, rows[part]]) for part in parts], axis=0)
    weights = np.linalg.lstsq(normal[:, : len(normal)], normal[:, len(normal) :], rcond=1e-3)[0]
    for part in parts:
        rows[part] -= waves(part) @ weights


def make(time: Array, signals: Mapping[str, Array], usable: NDArray[np.bool_], azimuth: Array | None = None) -> Record:
    """Rows may come in any order and at uneven times. Those that are not `usable`, or lack a value, are gaps."""
    usable = usable & np.isfinite(time) & np.all([plausible(values) for values in signals.values()], axis=0)
    kept = np.flatnonzero(usable & (True if azimuth is None else np.isfinite(azimuth)))
    time, firsts = np.unique(time[kept], return_index=True)
    if len(time) < 2:
        raise InputError("no two rows hold every signal while the turbine produces")
    if len(time) < 0.8 * len(kept):
        raise InputError("many rows share one time stamp. Export the time with its fractions of a second")
    rows, gaps = np.column_stack([values[kept[firsts]] for values in signals.values()]), np.diff(time)
    rows -= (means := rows.mean(axis=0))
    rows[:, np.ptp(rows, axis=0) <= 1e-7 * np.abs(means)] = 0
    if azimuth is not None:
        _remove_harmonics(rows, azimuth[kept[firsts]])

    usual = float(np.median(gaps))
    ends = np.flatnonzero(gaps > max(BRIDGED_STEPS * usual, BRIDGED_TIME)) + 1
    step = float(np.mean(gaps[np.abs(gaps - usual) <= 0.5 * usual])) if len(gaps) > 2 else usual
    stretches = []
    for times, part in zip(np.split(time, ends), np.split(rows, ends), strict=True):
        if times[-1] - times[0] < max(SHORTEST_STRETCH, 4 * step):
            continue
        grid = times[0] + step * np.arange(math.floor((times[-1] - times[0]) / step + 0.01) + 1)
        if len(grid) != len(times) or np.abs(grid - times).max() > 0.01 * step:
            part = np.column_stack([CubicSpline(times, column)(grid) for column in part.T])
        stretches.append(part)
    if not stretches:
        raise InputError(f"it has no stretch of {SHORTEST_STRETCH:g} s without a gap")
    return Record(step, tuple(signals), stretches, dict(zip(signals, map(float, means), strict=True)))
