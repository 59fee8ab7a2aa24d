"""The NREL 5 MW on the OC3 monopile, for the built-in plant, from Tong's tables 2.2 and 2.3."""

from dataclasses import replace

import numpy as np

from rotorloop import Turbine
from rotorloop.turbine.sea import WATER_DENSITY, slender_loads
from rotorloop.turbine.substructure import INERTIA_COEFFICIENT
from rotorloop.turbine.tower import Foundation
from tests.offshore.thesis import FORE_AFT
from tests.support import MACHINE

DEPTH, PILE_DIAMETER, STRIPS = 20.0, 6.0, 20


def monopile() -> Turbine:
    """The pile is clamped at the mud line. The first mode is given the damping that it has on land."""
    heights, mass, stiffness = FORE_AFT.heights, FORE_AFT.mass, FORE_AFT.stiffness
    length, tower = heights[1], heights[-1] - heights[1]
    pile = Foundation(
        stiffness=stiffness[0] / length**3 * np.array([[12, -6 * length], [-6 * length, 4 * length**2]]),
        mass=mass[0] * length / 420 * np.array([[156, -22 * length], [-22 * length, 4 * length**2]]),
    )
    fraction = np.linspace(0, 1, len(heights) - 2)
    column = replace(MACHINE.columns[0], length=tower, fraction=fraction, mass=mass[2:], stiffness=stiffness[2:])

    above_mud = (np.arange(STRIPS) + 0.5) * DEPTH / STRIPS
    x = above_mud / length
    shapes = np.c_[(3 - 2 * x) * x**2, (x - 1) * x**2 * length]  # with the translation and the slope of the pile's top
    water = INERTIA_COEFFICIENT * WATER_DENSITY * np.pi / 4 * PILE_DIAMETER**2 * DEPTH / STRIPS
    waves = slender_loads(
        np.outer(above_mud - DEPTH, [0, 0, 1]), np.full(STRIPS, water), np.stack([shapes, shapes], axis=1), DEPTH
    )
    machine = replace(MACHINE, columns=(column, column), foundations=(pile, pile), wave_loads=waves)
    column = replace(column, damping=column.damping * MACHINE.fore_aft.damping / machine.fore_aft.damping)
    return replace(Turbine.nrel5mw(), _machine=replace(machine, columns=(column, column)))
