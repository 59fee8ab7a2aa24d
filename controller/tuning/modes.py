"""How a damper's actuator reaches a mode."""

import cmath
import math

import numpy as np

from rotorloop.analysis.feedback import gain_at
from rotorloop.turbine.linear import System
from rotorloop.turbine.tower import TowerMode

Mode = tuple[complex, complex]  # a pole, and its residue from an input to an output


def modes(plant: System, source: str, target: str) -> list[Mode]:
    poles, shapes = np.linalg.eig(plant.a)
    seen, reached = (
        plant.c[plant.outputs.index(target)] @ shapes,
        np.linalg.solve(shapes, plant.b[:, plant.inputs.index(source)]),
    )
    return [
        (complex(pole), complex(residue)) for pole, residue in zip(poles, seen * reached, strict=True) if pole.imag > 0
    ]


def band_centre(mode: Mode, damping: float) -> float:
    """Return the centre of the band-pass law K that moves the pole, by residue * K(pole), most nearly to the left."""
    lead = min(max(cmath.phase(-1 / mode[1]), -math.radians(75)), math.radians(75))
    tangent = damping * math.tan(lead)
    return mode[0].imag * (tangent + math.hypot(tangent, 1))


def ideal_tower_law(plant: System, mode: TowerMode, plane: str, source: str, added_damping: float) -> complex:
    """Return the gain, from acceleration to `source` at the mode's frequency, that acts as a pure dashpot."""
    target = f"{plane}_acceleration"
    force = gain_at(plant, mode.frequency, source, target) / gain_at(plant, mode.frequency, f"{plane}_force", target)
    return 2j * added_damping * mode.mass / force
