"""A liquid column damper as two masses on springs, and a rigid rest.

With the pipes at height 0, the level q in columns of height h, a length B apart, follows

    L q'' + b q' + 2 g q = -B (x'' - h a'' - g a)        L = 2 h + B / ratio

for a surge x and a tilt a. That is the equation of a mass m B^2 / L at the height -h, which moves by q L / B, and the
two load the hull alike. Only b is not exact: it takes as much energy as the orifice does in the given waves.
"""

import math
from typing import NamedTuple

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.offshore.barge import LEVEL, STEP, Barge, Tubes, respond
from rotorloop.simulation.mass_dampers import Damper


class RigidPart(NamedTuple):
    """The height of its centre is over the pipes, and its inertias are about that centre."""

    mass: float
    height: float
    pitch_inertia: float
    roll_inertia: float


def moving_part(plane: int, barge: Barge, tubes: Tubes, waves: Array) -> Damper:
    speeds = np.diff(respond(barge, tubes, waves)[..., LEVEL]) / (2 * STEP)
    resistance = math.sqrt(2 / math.pi) * float(speeds.std()) * tubes.head_loss / tubes.ratio**2
    path = 2 * tubes.height + tubes.length / tubes.ratio
    mass = 2 * tubes.mass * tubes.length**2 / path
    return Damper(plane, mass, mass * tubes.frequency**2, mass * resistance / path)


def liquid_mass(pitch: Tubes, roll: Tubes) -> float:
    return 4 * pitch.mass * pitch.height + pitch.cross_mass + roll.cross_mass


def rigid_part(pitch: Tubes, roll: Tubes, moving_mass: float) -> RigidPart:
    """Return what is left of the liquid beside the `moving_mass` of both planes."""
    mass, h = liquid_mass(pitch, roll) - moving_mass, pitch.height
    height = (2 * pitch.mass * h**2 + moving_mass * h) / mass

    def inertia(t: Tubes) -> float:
        whole = 2 * t.mass * (h * (t.length**2 / 2 + 2 * h**2 / 3) + t.ratio * t.length**3 / 12)
        return whole + t.cross_mass * t.length**2 / 4 - moving_mass * h**2 - mass * height**2

    return RigidPart(mass, height, inertia(pitch), inertia(roll))
