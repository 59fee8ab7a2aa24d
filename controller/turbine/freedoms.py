"""The degrees of freedom that the linear model and the built-in plant share.

They are the tower's fore-aft and side-side modes, the azimuth, the shaft's twist, and a flap and an edge mode of each
blade. A floating platform adds two slow modes in each plane.
"""

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.tower import TowerMode

X, Y, AZIMUTH, TWIST, FLAP, EDGE, PLATFORM, FREEDOMS = 0, 1, 2, 3, 4, 7, 10, 14
SUPPORTS = ((X, PLATFORM, PLATFORM + 1), (Y, PLATFORM + 2, PLATFORM + 3))


def support_modes(machine: Machine, plane: int) -> list[tuple[int, TowerMode]]:
    """Return the modes of a plane, each with its degree of freedom."""
    return list(zip(SUPPORTS[plane], machine.supports[plane], strict=False))


def rigid_mass(machine: Machine) -> Array:
    """Return the mass matrix with rigid blades.

    The azimuth is measured from the nacelle, which rolls by -slope for each metre to the left.
    """
    mass, train = np.zeros((FREEDOMS, FREEDOMS)), machine.drive_train
    rotor_spin, generator_spin = np.zeros((2, FREEDOMS))
    rotor_spin[AZIMUTH], generator_spin[AZIMUTH], generator_spin[TWIST] = 1, train.gear_ratio, -train.gear_ratio
    for index, mode in support_modes(machine, 0) + support_modes(machine, 1):
        mass[index, index] = mode.mass
    for index, mode in support_modes(machine, 1):
        rotor_spin[index] = generator_spin[index] = -mode.slope
    mass += machine.rotor_inertia * np.outer(rotor_spin, rotor_spin)
    return mass + train.generator_inertia * np.outer(generator_spin, generator_spin)
