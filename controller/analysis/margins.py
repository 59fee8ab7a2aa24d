"""Gain, phase and disk margins of one loop, broken at its demands with every other loop closed.

The disk margin is the balanced one, as python-control's with no skew: alpha = 1 / max |S - 1/2|, with S = 1 / (1 + L).
A loop with several demands takes one factor, or one phase shift, on all of them; its disk allows any mixing of them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import control
import numpy as np
from scipy.linalg import matrix_balance
from scipy.optimize import linear_sum_assignment

from rotorloop.analysis.edge import NEUTRAL, REACH, first_change
from rotorloop.blocks.declare import Array
from rotorloop.linear.feedback import largest_gain
from rotorloop.linear.system import Response, System, close, selector, series

BAND = (1e-3, 1e3)  # rad/s
TOLERANCE = 1e-3  # on a gain factor


@dataclass(frozen=True)
class Margins:
    """None stands for a limit that is never reached. Where the closed loop is unstable, the margins are zero."""

    unstable_gain: float | None  # below 1 where the closed loop is unstable and less of this loop cures it
    unstable_frequency: float | None  # rad/s, of the mode that then grows
    lower_gain: float | None  # the factor below which a stable loop goes unstable
    phase: float | None  # rad, of lag or lead
    crossover: float | None  # rad/s
    disk: float
    modulus: float
    frequency: Array
    loci: Response  # the eigenvalues of the loop gain, a row for each frequency

    @property
    def disk_gain(self) -> float | None:
        """The factor by which the gain may rise or fall within the disk."""
        return (2 + self.disk) / (2 - self.disk) if self.disk < 2 * (REACH - 1) / (REACH + 1) else None

    @property
    def disk_phase(self) -> float:
        return 2 * math.atan(self.disk / 2)


def loop_gain(plant: System, law: System, others: Sequence[System]) -> System:
    """Return L, in the sign of negative feedback. Its states are balanced, as their units span many decades."""
    rest = close(plant, others)
    act, read = selector(rest.inputs, law.outputs), selector(law.inputs, rest.outputs)
    loop = series(System(rest.a, rest.b @ act, read @ rest.c, read @ rest.d @ act, law.outputs, law.inputs), law)
    scale = matrix_balance(np.abs(loop.a) + np.abs(loop.b @ loop.c), permute=False, separate=True)[1][0]
    a = loop.a * scale / scale[:, None]
    return System(a, loop.b / scale[:, None], -loop.c * scale, -loop.d, law.outputs, law.outputs)


def _poles(loop: System, factor: float) -> Response:
    return np.asarray(np.linalg.eigvals(loop.a - factor * loop.b @ loop.c), complex)


def _grid(poles: Response) -> Array:
    """Return frequencies that resolve every sharp pole, and stay off those on the axis."""
    sharp = poles[(poles.imag > BAND[0]) & (np.abs(poles.real) < 0.15 * poles.imag)]
    width = np.maximum(np.abs(sharp.real), 3e-4 * sharp.imag)
    near = sharp.imag[:, None] + width[:, None] * np.sinh(np.linspace(-4, 4, 32))
    grid = np.unique(np.r_[np.geomspace(*BAND, 200), np.geomspace(0.05, 30, 300), near[near > BAND[0]]])
    return np.asarray(grid[np.r_[True, np.diff(np.log(grid)) > 2e-5]])


def _loci(response: Response) -> Response:
    """Return the eigenvalues, ordered so that each column is a continuous curve."""
    loci = np.asarray(np.linalg.eigvals(response), complex)
    if loci.shape[1] > 1:
        bounded = 1 / (1 + loci)  # follows a locus through a pole on the axis
        for i in range(1, len(loci)):
            order = linear_sum_assignment(np.abs(bounded[i - 1, :, None] - bounded[i]))[1]
            loci[i], bounded[i] = loci[i, order], bounded[i, order]
    return loci


def _trials(loci: Response) -> Array:
    """Return factors on both sides of each that puts a locus through -1, so that no narrow unstable band is missed."""
    before, after = loci[:-1], loci[1:]
    crossing = before.imag * after.imag < 0
    before, after = before[crossing], after[crossing]
    at = before.real + (after.real - before.real) * before.imag / (before.imag - after.imag)
    factors = -1 / at[(at < -1 / REACH) & (at > -REACH)]
    return np.unique(np.clip(np.r_[0.99 * factors, 1.01 * factors, 0, 0.1, 10, REACH], 1 / REACH, REACH))


def _phase_margin(frequency: Array, loci: Response) -> tuple[float, float] | tuple[None, None]:
    found: list[tuple[float, float]] = []
    for locus in loci.T:
        for i in np.flatnonzero(np.diff(np.abs(locus) > 1)):
            near = np.s_[max(i - 2, 0) : i + 4]  # its spline would ring at a pole on the axis, so it gets a short piece
            piece = control.frd(locus[near], frequency[near])
            _, phases, _, _, crossovers, _ = control.stability_margins(piece, returnall=True)
            found += [(math.radians(abs(phase)), float(at)) for phase, at in zip(phases, crossovers, strict=True)]
    return min(found) if found else (None, None)


def _peak(loop: System, frequency: Array, response: Response, centre: float) -> float:
    """Return the largest distance of the sensitivity from `centre`, with a second, finer look around it."""
    unit, scale = np.eye(len(loop.inputs)), np.ones(len(loop.inputs))
    if "torque" in loop.inputs:  # beside a pitch, the norm would otherwise depend on the units
        sizes = np.abs(np.linalg.inv(unit + response) - unit).max(axis=0)
        scale = matrix_balance(sizes, permute=False, separate=True)[1][0]

    def distances(gains: Response) -> Array:
        return largest_gain(np.linalg.inv(unit + gains) * scale / scale[:, None] - centre * unit)

    coarse = distances(response)
    top = int(np.clip(np.argmax(coarse), 1, len(coarse) - 2))
    fine = distances(loop.response(np.geomspace(frequency[top - 1], frequency[top + 1], 20)))
    return max(float(coarse.max()), float(fine.max()), 1 - centre)  # the last is its value at infinite frequency


def margins(loop: System) -> Margins:
    """Return the margins of a strictly proper loop gain. The gain limits come from the closed loop's eigenvalues."""

    def is_stable(factor: float) -> bool:
        return bool(_poles(loop, factor).real.max() < NEUTRAL)

    def growing(factor: float | None) -> float | None:
        if factor is None:
            return None
        poles = _poles(loop, factor * (1 + TOLERANCE))
        return abs(float(poles[np.argmax(poles.real)].imag))

    closed = _poles(loop, 1)
    frequency = _grid(np.r_[_poles(loop, 0), closed])
    response = loop.response(frequency)
    loci = _loci(response)
    trials, stable = _trials(loci), bool(closed.real.max() < NEUTRAL)
    below = first_change(is_stable, stable, trials[trials < 1][::-1], TOLERANCE)
    if not stable:
        return Margins(below, growing(below), None, 0.0, None, 0.0, 0.0, frequency, loci)

    above = first_change(is_stable, stable, trials[trials > 1], TOLERANCE)
    disk, modulus = (1 / _peak(loop, frequency, response, centre) for centre in (0.5, 0.0))
    phase, crossover = _phase_margin(frequency, loci)
    return Margins(above, growing(above), below, phase, crossover, disk, modulus, frequency, loci)
