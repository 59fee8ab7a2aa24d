"""The stiffness of a mooring at rest: elastic catenaries between anchors, fairleads and free points.

The seabed is level and has no friction.
"""

import math
from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from rotorloop.blocks.declare import Array
from rotorloop.turbine import rigid_body
from rotorloop.turbine.rigid_body import Body

SEABED_STIFFNESS = 1e8  # N/m, under a free point
NUDGE = 1e-3  # m; less than a tension leg is stretched
MOST_ROUNDS = 200


class Held(Enum):
    BY_ANCHOR, BY_PLATFORM, NOT = range(3)


@dataclass(frozen=True)
class Point:
    """A free point's position is a first guess, and its `load` is its weight, buoyancy and any other steady force."""

    held: Held
    position: Array
    load: tuple[float, float, float] = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Line:
    ends: tuple[int, int]  # among the points
    length: float
    weight: float  # in water, for each metre; negative where it floats
    rigidity: float

    @property
    def _weight(self) -> float:
        """A catenary needs some."""
        return math.copysign(max(abs(self.weight), 1e-9 * self.rigidity), self.weight)

    def _reach(self, horizontal: float, start: float, length: float) -> tuple[float, float]:
        """Return how far and how high a hanging length reaches, from the vertical tension at its start."""
        w = self._weight
        end = start + w * length
        far = horizontal / w * (math.asinh(end / horizontal) - math.asinh(start / horizontal))
        high = (start + end) * length / (math.hypot(horizontal, end) + math.hypot(horizontal, start))
        return far + horizontal * length / self.rigidity, high + 0.5 * (start + end) * length / self.rigidity

    def _lifted(self, horizontal: float, height: float) -> float:
        """Return the length that rises from the seabed to a height."""
        soft, load = 1 + horizontal / self.rigidity, max(height, 0.0) * self._weight
        gain = 2 * load / (soft + math.sqrt(soft**2 + 2 * load / self.rigidity))  # of the tension over its level part
        return math.sqrt(gain * (gain + 2 * horizontal)) / self._weight

    def _shape(self, horizontal: float, heights: Array) -> tuple[float, float, float]:
        """Return the distance between the ends, and the line's upward pull on each."""
        w = self._weight
        if w > 0 and (lying := self.length - sum(lifted := [self._lifted(horizontal, z) for z in heights])) > 0:
            hanging = sum(self._reach(horizontal, 0.0, length)[0] for length in lifted if length)
            return hanging + lying * (1 + horizontal / self.rigidity), -w * lifted[0], -w * lifted[1]
        rise = float(heights[1] - heights[0])
        most = abs(w) * self.length + self.rigidity * abs(rise) / self.length + 1
        start = brentq(lambda pull: self._reach(horizontal, pull, self.length)[1] - rise, -most, most, xtol=1e-7)
        return self._reach(horizontal, start, self.length)[0], start, -start - w * self.length

    def pulls(self, ends: Array, seabed: float) -> Array:
        """Return the force on each end, in one row of six."""
        apart, heights = ends[1, :2] - ends[0, :2], ends[:, 2] - seabed
        distance, least = math.hypot(*apart), math.log(1e-9 * abs(self._weight) * self.length)

        def miss(logarithm: float) -> float:
            return self._shape(math.exp(logarithm), heights)[0] - distance

        most = math.log(self.rigidity * (1 + distance / self.length))
        horizontal = math.exp(least if miss(least) >= 0 else brentq(miss, least, most, xtol=1e-12))
        _, first, second = self._shape(horizontal, heights)
        level = horizontal * apart / max(distance, 1e-9)
        return np.array([*level, first, *-level, second])


@dataclass(frozen=True)
class Mooring:
    points: list[Point]
    lines: list[Line]
    seabed: float  # its height

    def _forces(self, at: Array) -> Array:
        forces = np.array([point.load for point in self.points], float)
        forces[:, 2] += SEABED_STIFFNESS * np.maximum(self.seabed - at[:, 2], 0)
        for line in self.lines:
            forces[list(line.ends)] += line.pulls(at[list(line.ends)], self.seabed).reshape(2, 3)
        return forces.ravel()

    def _stiffness(self, at: Array) -> Array:
        """A newton for each metre on every point holds one that lies slack."""
        matrix = np.diag(1 + np.outer(at[:, 2] < self.seabed, [0, 0, SEABED_STIFFNESS]).ravel())
        for line in self.lines:
            ends, rows = at[list(line.ends)], (3 * np.array(line.ends)[:, None] + np.arange(3)).ravel()
            nudges = NUDGE * np.eye(6).reshape(6, 2, 3)
            change = [line.pulls(ends - nudge, self.seabed) - line.pulls(ends + nudge, self.seabed) for nudge in nudges]
            matrix[np.ix_(rows, rows)] += np.array(change) / (2 * NUDGE)
        return np.asarray(0.5 * (matrix + matrix.T))

    def _rows(self, held: Held) -> NDArray[np.intp]:
        return np.flatnonzero(np.repeat([point.held == held for point in self.points], 3))

    def _settle(self) -> Array:
        """Newton's method. The energy is convex, so along any step the force changes its sign once."""
        at, free = np.array([point.position for point in self.points], float), self._rows(Held.NOT)
        for _ in range(MOST_ROUNDS):
            force, step = self._forces(at), np.zeros(at.size)
            if np.abs(force[free]).max(initial=0) <= 1e-5 * np.abs(force).max():
                return at
            springs, directions = np.linalg.eigh(self._stiffness(at)[np.ix_(free, free)])
            step[free] = directions @ (force[free] @ directions / np.maximum(np.abs(springs), 1))

            def along(share: float, at: Array = at, step: Array = step) -> float:
                return float(self._forces(at + share * step.reshape(-1, 3)) @ step)

            at = at + (1 if along(1) >= 0 else brentq(along, 0, 1, xtol=1e-9, rtol=1e-2)) * step.reshape(-1, 3)
        raise NotImplementedError("its mooring finds no rest")

    def on_platform(self) -> Body:
        """Raises NotImplementedError where the free points do not settle."""
        at, free, held = self._settle(), self._rows(Held.NOT), self._rows(Held.BY_PLATFORM)
        whole, pulls, arms = self._stiffness(at), self._forces(at)[held].reshape(-1, 3), at.ravel()[held].reshape(-1, 3)
        coupling = whole[np.ix_(free, held)]
        springs = whole[np.ix_(held, held)] - coupling.T @ np.linalg.solve(whole[np.ix_(free, free)], coupling)
        motion = rigid_body.moves(arms).reshape(-1, 6)
        matrix = motion.T @ springs @ motion
        turning = pulls.T @ arms  # a turn of the platform moves the fairleads under their steady pulls
        matrix[3:, 3:] += np.trace(turning) * np.eye(3) - 0.5 * (turning + turning.T)
        return Body(stiffness=matrix, lift=float(pulls[:, 2].sum()))
