"""Tuned mass dampers on a SCOLE beam, by frequency-limited H2 or H-infinity optimisation (Tong, chapter 4).

Each of the lowest modes gets a group at its antinode. A group's masses share one spring and one dashpot constant, and
their frequencies are spread evenly over a band (eqs 4.55 to 4.58).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np
from scipy.optimize import minimize

from rotorloop.blocks.declare import Array
from rotorloop.linear.feedback import largest_gain
from rotorloop.linear.system import Response
from rotorloop.offshore.scole import Beam

MISTUNING = 0.1
POINTS = 400  # in each band: an even count leaves out the mode's frequency, where an undamped beam's gain is infinite
_SEARCH: Any = {"maxiter": 200, "ftol": 1e-8}


class Norm(StrEnum):
    H2 = "h2"  # for random loads
    H_INFINITY = "hinf"  # for harmonic loads


@dataclass(frozen=True)
class Group:
    """`frequency` is the central one in rad/s; `spread` is the band's width over it; `mass` is that of all `count`."""

    height: float
    mass: float
    frequency: float
    damping_ratio: float
    spread: float = 0.0
    count: int = 1

    @property
    def frequencies(self) -> Array:
        return np.asarray(self.frequency * (1 + self.spread * np.linspace(-0.5, 0.5, self.count) * (self.count > 1)))

    @property
    def stiffness(self) -> float:
        return self.mass / float(np.sum(self.frequencies**-2))

    @property
    def damping(self) -> float:
        return 2 * self.damping_ratio * self.stiffness / self.frequency

    @property
    def masses(self) -> Array:
        return self.stiffness / self.frequencies**2

    def dynamic_stiffness(self, frequency: Array) -> Response:
        """Return the force that it takes to shake the group's support by a unit amplitude."""
        link = (self.stiffness + 1j * frequency * self.damping)[:, None]
        inertia = -self.masses * frequency[:, None] ** 2
        return np.asarray((link * inertia / (link + inertia)).sum(axis=1))


class Problem:
    """From force, and torque if asked, on the top to the displacement at each antinode, in a band around each mode.

    A tower's first mode dwarfs the others. With `relative`, each band counts against its own peak without dampers.
    """

    def __init__(
        self, beam: Beam, modes: int = 1, band: float = 0.2, torque: bool = True, relative: bool = False
    ) -> None:
        self.beam, self.modes = beam, modes
        self.heights = np.array([beam.antinode(mode) for mode in range(modes)])
        offsets = (np.arange(POINTS) + 0.5) / POINTS * 2 - 1
        self.frequency = np.outer(beam.frequencies[:modes], 1 + band * offsets).ravel()
        self.width = np.repeat(beam.frequencies[:modes] * 2 * band / POINTS, POINTS)
        at, w = beam.shapes(self.heights), self.frequency[:, None]
        loads = np.array([beam.shapes(beam.length, n) for n in range(1 + torque)])
        modal = 1 / (beam.frequencies**2 - w**2 + 2j * beam.damping * beam.frequencies * w)
        self._loaded, self._held = (at * modal[:, None] @ other.T for other in (loads, at))
        if relative:
            peaks = self.gains([], Norm.H_INFINITY).reshape(modes, POINTS).max(axis=1)
            self._loaded /= np.repeat(peaks, POINTS)[:, None, None]
            self.width /= np.repeat(beam.frequencies[:modes], POINTS)

    def response(self, groups: Sequence[Group]) -> Response:
        """Return the transfer matrix at each `frequency`. There is one group for each mode, or none."""
        if not groups:
            return np.asarray(self._loaded)
        added = np.stack([group.dynamic_stiffness(self.frequency) for group in groups], axis=1)
        return np.asarray(np.linalg.solve(np.eye(self.modes) + self._held * added[:, None], self._loaded))

    def gains(self, groups: Sequence[Group], norm: Norm) -> Array:
        """Return values whose largest is the norm (eqs 4.101 and 4.102)."""
        response = self.response(groups)
        if norm == Norm.H2:
            return np.sqrt([self.width @ (np.abs(response) ** 2).sum(axis=(1, 2)) / math.pi])
        return np.sqrt(largest_gain(response.conj().transpose(0, 2, 1) @ response))

    def norm(self, groups: Sequence[Group], norm: Norm) -> float:
        return float(self.gains(groups, norm).max())

    def mistuned_norm(self, groups: Sequence[Group], norm: Norm) -> float:
        """Return the sum over three tunings, 10% apart (eqs 4.105 and 4.108)."""
        return sum(self.norm(_mistuned(groups, share), norm) for share in (-MISTUNING, 0, MISTUNING))


def _mistuned(groups: Sequence[Group], share: float) -> list[Group]:
    return [replace(group, frequency=group.frequency * (1 + share)) for group in groups]


def design(
    problem: Problem, mass: float, count: int = 1, norm: Norm = Norm.H2, robust: bool = False, limit: float = math.inf
) -> list[Group]:
    """Share `mass` among groups of `count`, for the least norm.

    A `robust` design has the least `mistuned_norm` instead, among those whose norm is within `limit`.
    """
    beam, modes = problem.beam, problem.modes
    reach = np.diag(beam.shapes(problem.heights)) ** 2  # one over each mode's mass, felt at its antinode
    tunings = (-MISTUNING, 0.0, MISTUNING) if robust else (0.0,)

    def groups(x: Array) -> list[Group]:
        """Each group is scaled about Den Hartog's rule for its share of the mass."""
        share, frequency, damping, spread = x[: 4 * modes].reshape(4, modes)
        masses = mass * np.exp(share) / np.exp(share).sum()
        ratio = masses * reach
        centre = beam.frequencies[:modes] / (1 + ratio) * np.exp(0.05 * frequency)
        zeta, width = np.sqrt(3 * ratio / (8 + 8 * ratio)) * np.exp(damping), 0.1 * spread * (count > 1)
        rows = np.c_[problem.heights, masses, centre, zeta, width].tolist()
        return [replace(Group(*row), count=count) for row in rows]

    # A bound on each tuning's gains is a variable of its own, which makes the peak of H-infinity smooth.
    start = np.r_[-np.arange(modes), np.zeros(2 * modes), np.ones(modes)]
    scale = problem.norm(groups(start), norm)

    def room(x: Array) -> Array:
        found = [problem.gains(_mistuned(groups(x), share), norm) / scale for share in tunings]
        return np.concatenate([bound - gains for bound, gains in zip(x[4 * modes :], found, strict=True)])

    bounds = [*np.repeat([(-8, 8), (-6, 6), (-2.3, 2), (0, 5)], modes, axis=0)]
    bounds += [(0, limit / scale if robust and share == 0 else math.inf) for share in tunings]
    total = np.r_[np.zeros(4 * modes), np.ones(len(tunings))]
    cost: Any = lambda x: total @ x  # noqa: E731
    holds: Any = {"type": "ineq", "fun": room}
    first = np.r_[start, np.full(len(tunings), 3.0)]
    return groups(minimize(cost, first, method="SLSQP", bounds=bounds, constraints=holds, options=_SEARCH).x)
