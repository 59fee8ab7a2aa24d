"""A rigid platform's six motions about the origin at the still water level: surge, sway, heave, roll, pitch and yaw."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rotorloop.blocks.declare import Array
from rotorloop.turbine.sea import FASTEST_WAVE, Phasors
from rotorloop.turbine.tower import GRAVITY

HEADINGS = np.radians(np.arange(-180.0, 180, 10))
FREQUENCIES = np.linspace(0, FASTEST_WAVE, 129)[1:]
USUAL_SPEEDS = np.array([0.2, 0.2, 0.2, 0.004, 0.004, 0.004])  # rms in m/s and rad/s, at which drag is made linear
LINEAR_DRAG = math.sqrt(8 / math.pi)  # |v| v is nearest to this times rms(v) v, for a Gaussian v


def _matrix() -> Array:
    return np.zeros((6, 6))


@dataclass(frozen=True)
class Body:
    """Parts add up. The last three run over FREQUENCIES, and `waves` over HEADINGS first, for a metre of wave."""

    mass: Array = field(default_factory=_matrix)
    stiffness: Array = field(default_factory=_matrix)
    damping: Array = field(default_factory=_matrix)
    lift: float = 0.0  # the upward force at rest
    added_mass: Array = field(default_factory=lambda: np.zeros((len(FREQUENCIES), 6, 6)))
    radiation: Array = field(default_factory=lambda: np.zeros((len(FREQUENCIES), 6, 6)))  # its damping
    waves: Phasors = field(default_factory=lambda: np.zeros((len(HEADINGS), len(FREQUENCIES), 6), complex))

    def __add__(self, other: "Body") -> "Body":
        return Body(**{name: value + getattr(other, name) for name, value in vars(self).items()})


def moves(points: ArrayLike) -> Array:
    """Return how each point moves with the six motions: over point, axis and motion."""
    at = np.asarray(points, float).reshape(-1, 3)
    turning = np.cross(np.eye(3), at[:, None]).transpose(0, 2, 1)
    return np.concatenate([np.broadcast_to(np.eye(3), turning.shape), turning], axis=2)


def gather(points: ArrayLike, matrices: Array) -> Array:
    """Sum 3 x 3 masses, dampers or springs at points into one 6 x 6 matrix."""
    motion = moves(points)
    return np.asarray((motion.transpose(0, 2, 1) @ matrices @ motion).sum(axis=0))


def upright(points: ArrayLike, forces: ArrayLike) -> Body:
    """Return what constant upward forces at points of the body do: above the origin, they right it."""
    up = np.atleast_1d(np.asarray(forces, float))
    righting = float(up @ np.asarray(points, float).reshape(-1, 3)[:, 2])
    return Body(stiffness=np.diag([0, 0, 0, righting, righting, 0]), lift=float(up.sum()))


def weights(points: ArrayLike, masses: ArrayLike, inertia: ArrayLike = ((0.0,) * 3,) * 3) -> Body:
    """Return point masses, with their weight. `inertia` is the sum of those about their own centres."""
    each = np.atleast_1d(np.asarray(masses, float))
    mass = gather(points, each[:, None, None] * np.eye(3))
    mass[3:, 3:] += np.asarray(inertia, float)
    return Body(mass=mass) + upright(points, -GRAVITY * each)


def member_axes(along: Array, spin: float) -> Array:
    """Return the directions of side A, side B and the member. Before its spin, side A is level, or along x."""
    level = np.array([along[1], -along[0], 0]) if math.hypot(*along[:2]) > 1e-9 else np.array([1.0, 0, 0])
    level /= np.linalg.norm(level)
    first = math.cos(spin) * level + math.sin(spin) * np.cross(along, level)
    return np.array([first, np.cross(along, first), along])
