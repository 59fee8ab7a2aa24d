"""The support's natural frequencies with flexible blades, which on a stiff tower lower them by up to a tenth."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rotorloop.turbine.linear import linearise
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.operation import Point

STILL = Point(wind=1.0, speed=0.01, pitch=0.0)
VACUUM = 1e-9  # kg/m^3


class Frequencies(NamedTuple):
    """In Hz. `platform` is that of its pitching, or 0."""

    fore_aft: float
    side: float
    platform: float


def frequencies(machine: Machine) -> Frequencies:
    """Return those of the turbine at rest in a vacuum, with its blades at a pitch of 0."""
    plant = linearise(replace(machine, air_density=VACUUM), STILL)
    poles, shapes = np.linalg.eig(plant.a)
    reached = np.linalg.solve(shapes, plant.b)

    def hertz(force: str, motion: str) -> float:
        """The mode that swings most once that force lets go."""
        residues = plant.c[plant.outputs.index(motion)] @ shapes * reached[:, plant.inputs.index(force)]
        swings = np.abs(residues) / np.maximum(np.abs(poles), 1e-3) * (poles.imag > 2 * STILL.speed)
        return float(abs(poles[swings.argmax()]) / (2 * math.pi))

    platform = hertz("pitching_force", "platform_pitch") if machine.platform else 0.0
    return Frequencies(hertz("fore_aft_force", "fore_aft_position"), hertz("side_force", "side_position"), platform)
