"""The turbine, linearised about a steady point, in multi-blade coordinates.

Three equal blades make the model time-invariant in the coordinates (mean, cos, sin) of
value_i = mean + cos * cos(psi_i) + sin * sin(psi_i).
"""

import numpy as np

from rotorloop.linear.system import System
from rotorloop.turbine.freedoms import AZIMUTH, EDGE, FLAP, FREEDOMS, PLATFORM, SUPPORTS, TWIST
from rotorloop.turbine.machine import BLADES, Machine
from rotorloop.turbine.operation import Point
from rotorloop.turbine.ports import INPUTS, OUTPUTS, PLATFORM_INPUTS, PLATFORM_OUTPUTS
from rotorloop.turbine.rotating import ATTACK, AZIMUTHS, STATES, TORQUE, UNIT, VELOCITY, equations


def linearise(machine: Machine, point: Point, *, rolls: bool = True) -> System:
    """Return the model from INPUTS to OUTPUTS. Its pitch is the blades' own: the actuator is not part of it.

    Unless it `rolls`, a platform is held sideways.
    """
    locked = [TWIST] * (not machine.flexible_shaft) + [EDGE, EDGE + 1, EDGE + 2] * (not machine.flexible_edge)
    locked += SUPPORTS[0][1:] * (not machine.platform) + SUPPORTS[1][1:] * (not (machine.platform and rolls))
    free = [index for index in range(FREEDOMS) if index not in locked]
    rates, outputs = equations(machine, point, free)

    triple = np.c_[np.ones(BLADES), np.cos(AZIMUTHS), np.sin(AZIMUTHS)]
    triple_rate = point.speed * np.c_[np.zeros(BLADES), -np.sin(AZIMUTHS), np.cos(AZIMUTHS)]
    to_blades, turning = UNIT.copy(), np.zeros_like(UNIT)
    for first in (FLAP, EDGE, VELOCITY + FLAP, VELOCITY + EDGE, *range(ATTACK, TORQUE, BLADES)):
        block = np.s_[first : first + BLADES, first : first + BLADES]
        to_blades[block], turning[block] = triple, triple_rate
    moving = [i for i in range(STATES) if machine.platform or i >= ATTACK or i % FREEDOMS < PLATFORM]
    rates[moving] = np.linalg.solve(to_blades[np.ix_(moving, moving)], rates[moving] @ to_blades - turning[moving])
    outputs = outputs @ to_blades
    for rows in (np.s_[:BLADES], np.s_[len(OUTPUTS) - 1 - BLADES : len(OUTPUTS) - 1]):
        outputs[rows] = np.linalg.solve(triple, outputs[rows])

    kept = [i for i in range(STATES) if i != AZIMUTH and not (i < ATTACK and i % FREEDOMS in locked)]
    sources, targets = INPUTS + PLATFORM_INPUTS * machine.platform, OUTPUTS + PLATFORM_OUTPUTS * machine.platform
    given = np.s_[STATES : STATES + len(sources)]
    return System(rates[kept][:, kept], rates[kept, given], outputs[:, kept], outputs[:, given], sources, targets)
