"""What the plant's lidar and hydrostatic drive train put into avrSWAP, and take from it."""

import numpy as np
from numpy.typing import NDArray

from rotorloop.bindings.interface import avrswap
from rotorloop.blocks.jit import kernel
from rotorloop.simulation import hydraulics, lidar
from rotorloop.simulation.aerodynamics import Grid
from rotorloop.simulation.model import Plant
from rotorloop.turbine.freedoms import AZIMUTH

Swap = NDArray[np.float32]


@kernel
def measure(s: Plant, grid: Grid, swap: Swap) -> None:
    if s.hydraulics.fitted:
        swap[s.hydraulics.pressure_record - 1], swap[avrswap.ELECTRICAL_POWER] = (
            s.hydraulics.pressure,
            s.hydraulics.power,
        )
    own, first = s.lidar, avrswap.LIDAR_SPEEDS
    if own.beams:
        lidar.scan(own, grid, s.time)
        swap[avrswap.LIDAR_TYPE], swap[avrswap.LIDAR_BEAMS], swap[avrswap.LIDAR_GATES] = 1, own.beams, 1
        for i in range(own.beams):
            swap[first + i], swap[first + own.beams + i] = own.speed[i], own.x
            swap[first + 2 * own.beams + i], swap[first + 3 * own.beams + i] = own.y[i], own.z[i]


@kernel
def obey(s: Plant, swap: Swap) -> None:
    if s.hydraulics.fitted:
        demand, connected = swap[s.hydraulics.displacement_record - 1], swap[avrswap.CONTACTOR] > 0.5
        speed, acceleration = s.velocity[AZIMUTH], s.acceleration[AZIMUTH]
        s.generator_torque = hydraulics.step(s.hydraulics, speed, acceleration, float(demand), connected)
