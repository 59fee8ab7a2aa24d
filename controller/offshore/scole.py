"""The SCOLE tower model (Tong, section 4.1.2): an Euler-Bernoulli beam that carries a rigid body, in one plane.

It is discretised with cubic Hermite elements (section 4.2.1), which unlike the spectral method take a step in the
section as it is, and reduced to its lowest modes.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.linalg import eigh

from rotorloop.blocks.declare import Array
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.tower import Foundation, TopMass

ELEMENTS, MODES = 40, 8
_PIECES = 12  # of each element, with two Gauss points in each


@dataclass(frozen=True)
class Beam:
    """Mass per length and bending stiffness are linear between their `heights`, which run from 0 to the top.

    Without a `foundation` the base is clamped. `damping` is the ratio of every mode.
    """

    heights: Array
    mass: Array
    stiffness: Array
    top: TopMass
    foundation: Foundation | None = None
    damping: float = 0.0
    stiffening: float = 1.0  # a factor on every stiffness

    @property
    def length(self) -> float:
        return float(self.heights[-1])

    @property
    def total_mass(self) -> float:
        return float(np.trapezoid(self.mass, self.heights)) + self.top.mass

    @cached_property
    def _modes(self) -> tuple[Array, CubicHermiteSpline]:
        nodes, unit = np.linspace(0, self.length, ELEMENTS + 1), np.eye(2 * ELEMENTS + 2)
        basis, width = CubicHermiteSpline(nodes, unit[::2], unit[1::2]), self.length / (ELEMENTS * _PIECES)
        points, weights = np.polynomial.legendre.leggauss(2)
        x = ((np.arange(ELEMENTS * _PIECES)[:, None] + 0.5 + 0.5 * points) * width).ravel()
        value, curvature, weight = basis(x), basis(x, 2), 0.5 * width * np.resize(weights, len(x))
        mass = value.T * (weight * np.interp(x, self.heights, self.mass)) @ value
        stiffness = curvature.T * (weight * np.interp(x, self.heights, self.stiffness)) @ curvature
        mass[-2:, -2:] += [[self.top.mass, self.top.moment], [self.top.moment, self.top.inertia]]
        if self.foundation:
            mass[:2, :2] += self.foundation.mass
            stiffness[:2, :2] += self.foundation.stiffness
        free = np.s_[0 if self.foundation else 2 :]
        # The flexibility's largest eigenvalues are accurate where the stiffness's smallest are not.
        softness, vectors = eigh(mass[free, free], self.stiffening * stiffness[free, free])
        frequency = softness[::-1][:MODES] ** -0.5
        shapes = unit[:, free] @ vectors[:, ::-1][:, :MODES] * frequency
        return frequency, CubicHermiteSpline(nodes, shapes[::2], shapes[1::2])

    @property
    def frequencies(self) -> Array:
        """In rad/s."""
        return self._modes[0]

    def shapes(self, heights: Array | float, derivative: int = 0) -> Array:
        """Return each mode's displacement along the last axis, for a unit modal mass."""
        return np.asarray(self._modes[1](heights, derivative), float)

    def antinode(self, mode: int) -> float:
        heights = np.linspace(0, self.length, 201, dtype=float)
        return float(heights[np.argmax(np.abs(self.shapes(heights)[:, mode]))])


def beam_of(machine: Machine, plane: int) -> Beam:
    """Return a turbine's tower, fore-aft (0) or side-side (1), on its foundation.

    The stiffness is scaled so that the first frequency is the turbine model's, which knows gravity and tuners.
    """
    column, mode = machine.columns[plane], (machine.fore_aft, machine.side)[plane]
    heights, foundation = column.fraction * column.length, machine.foundations[plane]
    beam = Beam(heights, column.mass, column.stiffness, machine.top_mass(plane), foundation, mode.damping)
    return replace(beam, stiffening=float(mode.frequency / beam.frequencies[0]) ** 2)
