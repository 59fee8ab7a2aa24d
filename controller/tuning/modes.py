"""Finding a mode in a linear plant, and the damper that moves it straight to the left."""

import cmath
import math
from collections.abc import Callable

import numpy as np

from rotorloop.turbine.linear import System

Mode = tuple[complex, complex]  # a pole, and its residue from an input to an output


def modes(plant: System, source: str, target: str) -> list[Mode]:
    poles, shapes = np.linalg.eig(plant.a)
    residues = (plant.c[plant.outputs.index(target)] @ shapes) * np.linalg.solve(shapes, plant.b[:, plant.inputs.index(source)])
    return [(complex(pole), complex(residue)) for pole, residue in zip(poles, residues, strict=True) if pole.imag > 0]


def nearest(plant: System, frequency: float, source: str, target: str) -> Mode:
    """Return the mode that adds most to the response at `frequency`."""
    return max(modes(plant, source, target), key=lambda mode: abs(mode[1] / (1j * frequency - mode[0])))


def band_centre(frequency: float, lead: float, damping: float) -> float:
    """Return the centre of the band-pass filter that has the phase `lead`, within 75 degrees, at `frequency`."""
    tangent = damping * math.tan(min(max(lead, -math.radians(75)), math.radians(75)))
    return frequency * (tangent + math.hypot(tangent, 1))


def best_lead(mode: Mode) -> float:
    """A law K(s) moves a pole by residue * K(pole). Return the phase of K that moves it to the left."""
    return cmath.phase(-1 / mode[1])


def damper_gain(mode: Mode, shape: Callable[[complex], complex], added_damping: float) -> float:
    """Return the factor on the law `shape` that adds a damping ratio to the mode, to first order."""
    pole, residue = mode
    shift = residue * shape(1j * pole.imag)
    return added_damping * abs(pole) / math.copysign(max(abs(shift.real), 0.5 * abs(shift)), -shift.real)


def integrator(centre: float, damping: float) -> Callable[[complex], complex]:
    """The tower dampers' filter from acceleration to velocity."""
    return lambda s: s / (s * s + 2 * damping * centre * s + centre**2)
