"""The lowest modes of the tower on its foundation, by Rayleigh-Ritz on ElastoDyn's own assumed shapes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray
from scipy.linalg import eigh

from rotorloop.blocks.declare import Array
from rotorloop.turbine.blade import running_integral

GRAVITY = 9.80665
RADIATION_ROUNDS = 4


@dataclass(frozen=True)
class Column:
    """The tower in one bending plane. `tuners` scale the stiffness of each assumed shape."""

    length: float
    fraction: Array
    mass: Array
    stiffness: Array
    shapes: list[Polynomial]
    tuners: list[float]
    damping: float


@dataclass(frozen=True)
class TopMass:
    """Nacelle and rotor, with their first moment and rotary inertia about the tower top."""

    mass: float
    moment: float
    inertia: float


@dataclass(frozen=True)
class Radiation:
    """The water's added mass and damping, over frequency."""

    frequencies: Array
    mass: Array
    damping: Array

    def at(self, frequency: float) -> tuple[Array, Array]:
        shares = [np.interp(frequency, self.frequencies, unit) for unit in np.eye(len(self.frequencies))]
        return np.tensordot(shares, self.mass, 1), np.tensordot(shares, self.damping, 1)


@dataclass(frozen=True)
class Foundation:
    """Stiffness, mass and damping, each 2 x 2, for the translation and the slope of the tower's base."""

    stiffness: Array
    mass: Array
    damping: Array = field(default_factory=lambda: np.zeros((2, 2)))
    height: float = 0.0  # of the base above where the stiffness takes the turbine's weight to act
    radiation: Radiation | None = None


@dataclass(frozen=True)
class TowerMode:
    """A mode scaled to a unit displacement of the tower top."""

    mass: float
    frequency: float
    damping: float
    slope: float
    base_inertia: float  # moment at the tower's base for a unit acceleration
    base_weight: float  # the same for a unit displacement, through gravity
    base: tuple[float, float] = (0.0, 0.0)  # the translation and the slope of the tower's base

    def base_moment(self, position: NDArray[Any], wave_force: NDArray[Any]) -> NDArray[Any]:
        """Return this mode's share of the moment at the tower's base. Waves act below it, so by inertia alone."""
        swing = self.frequency**2 * position - wave_force / self.mass
        return np.asarray(self.base_inertia * swing + self.base_weight * position)


def lowest_modes(column: Column, top: TopMass, foundation: Foundation | None, wanted: int) -> list[TowerMode]:
    """Raises ValueError for a tower that buckles or capsizes under its own weight."""
    length, count = column.length, len(column.shapes)
    basis = [*column.shapes, *([Polynomial([1.0]), Polynomial([0.0, length])] if foundation else [])]
    x = np.linspace(0, 1, 2001)
    weights = np.gradient(x) * length
    weights[[0, -1]] /= 2
    value, slope, curvature = (np.array([b.deriv(n)(x) for b in basis]) / length**n for n in range(3))
    density = np.interp(x, column.fraction, column.mass)
    below = running_integral(density, x * length)
    tip, turn = value[:, -1], slope[:, -1]

    mass = (value * density * weights) @ value.T + top.mass * np.outer(tip, tip) + top.inertia * np.outer(turn, turn)
    mass += top.moment * (np.outer(tip, turn) + np.outer(turn, tip))
    elastic = (curvature * np.interp(x, column.fraction, column.stiffness) * weights) @ curvature.T
    elastic[:count, :count] *= np.sqrt(np.outer(column.tuners, column.tuners))
    stiffness = elastic - GRAVITY * (slope * (top.mass + below[-1] - below) * weights) @ slope.T
    stiffness -= GRAVITY * top.moment * np.outer(turn, turn)
    if foundation:
        mass[count:, count:] += foundation.mass
        stiffness[count:, count:] += foundation.stiffness
        stiffness[-1, -1] -= GRAVITY * (top.mass + below[-1]) * foundation.height

    def solve(number: int) -> tuple[Array, float, Array, Array]:
        """Return a mode, its frequency, and the mass and the base's damping, with the water's at that frequency."""
        whole, damping, frequency = mass.copy(), foundation.damping if foundation else np.zeros((2, 2)), 0.0
        radiation, waves = foundation.radiation if foundation else None, np.zeros((2, 2))
        for _ in range(RADIATION_ROUNDS if radiation else 1):
            if radiation:
                added, waves = radiation.at(frequency)
                whole[count:, count:] = mass[count:, count:] + added
            squares, vectors = eigh(stiffness, whole)
            if not squares[0] > 0:
                raise ValueError("the tower cannot carry its own weight")
            frequency = float(np.sqrt(squares[number]))
        return vectors[:, number], frequency, whole, damping + waves

    # ElastoDyn's damping ratio is that of the bare tower: c = 2 z k / w, with no top mass in w.
    bare = np.sqrt(elastic[0, 0] / (value[0] ** 2 @ (density * weights)))

    def scaled(vector: Array, frequency: float, whole: Array, damping: Array) -> TowerMode:
        mode = vector / (tip @ vector)
        modal_mass = float(mode @ whole @ mode)
        shape, top_slope = mode @ value, float(mode @ turn)
        base = mode[count:] if foundation else np.zeros(2)
        friction = column.damping * (mode @ elastic @ mode) / bare
        friction += 0.5 * base @ damping @ base
        lean = (shape - base[0]) @ (density * weights) + top.mass * (1 - base[0]) + top.moment * top_slope
        return TowerMode(
            mass=modal_mass,
            frequency=frequency,
            damping=float(friction / (modal_mass * frequency)),
            slope=top_slope,
            base_inertia=float(
                shape @ (density * weights * x * length)
                + (top.mass + top.moment * top_slope) * length
                + top.moment
                + top.inertia * top_slope
            ),
            base_weight=GRAVITY * float(lean),
            base=(float(base[0]), float(base[1])),
        )

    return [scaled(*solve(number)) for number in range(wanted)]
