"""A lidar on the built-in plant's nacelle (Tong, section 5.4.3). Turbulence is frozen, and moves with the mean wind.

Each beam reads the wind along the shaft at one point of the wind's grid, weighted along the beam as a pulse does.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotorloop.blocks.declare import Array, array, state
from rotorloop.blocks.jit import kernel
from rotorloop.observers.lidar import POINTS
from rotorloop.simulation.wind import SPOKES, STEP, ring_radii

INTERVAL = 0.25  # s between readings
PULSE = 30 / (2 * math.sqrt(2 * math.log(2)))  # m, the deviation of a weighting that is 30 m wide at half its height
TAPS = 9


@state
class Lidar:
    beams: int  # 0 for none
    ring: int
    flight: float  # the time that the air takes from the points to the rotor
    spread: float  # the same for the pulse's deviation
    readings: int
    blind: bool
    x: float
    y: Array = array(POINTS)
    z: Array = array(POINTS)
    spoke: Array = array(POINTS)
    speed: Array = array(POINTS)


def fit(
    lidar: Any, beams: int, radius: float, x: float, distance: float, wind: float, rotor: tuple[float, float]
) -> None:
    """Aim at the grid's points that are nearest to a circle. `rotor` is the rotor's radius and its hub's height."""
    rings = ring_radii(rotor[0])
    ring, spokes = int(np.argmin(np.abs(rings - radius))), np.round(np.arange(beams) * SPOKES / beams) % SPOKES
    lidar["beams"], lidar["ring"], lidar["x"] = beams, ring, x - distance
    lidar["flight"], lidar["spread"] = distance / wind, PULSE / wind
    lidar["spoke"][:beams] = spokes
    lidar["y"][:beams] = -rings[ring] * np.sin(2 * np.pi * spokes / SPOKES)
    lidar["z"][:beams] = rotor[1] + rings[ring] * np.cos(2 * np.pi * spokes / SPOKES)


@kernel
def scan(s: Lidar, grid: NDArray[np.float32], time: float) -> None:
    if time < s.readings * INTERVAL:
        return
    s.readings += 1
    for i in range(s.beams):
        total = weights = 0.0
        for tap in range(TAPS):
            place = 0.5 * (tap - TAPS // 2)
            frame = min(max(int((time + s.flight + place * s.spread) / STEP + 0.5), 0), len(grid) - 1)
            weight = math.exp(-0.5 * place * place)
            total += weight * grid[frame, s.ring, int(s.spoke[i])]
            weights += weight
        s.speed[i] = math.nan if s.blind else total / weights
