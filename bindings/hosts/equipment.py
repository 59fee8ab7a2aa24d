"""What a plant carries only when asked: a lidar, a hydrostatic drive train, and tuned mass dampers."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotorloop.bindings import avrswap, damper_file
from rotorloop.bindings.hosts import deck_copy
from rotorloop.blocks.jit import kernel
from rotorloop.files import InputError, StrPath
from rotorloop.parameters.schema import KEYS
from rotorloop.parameters.values import Parameters
from rotorloop.simulation import hydraulics, lidar, mass_dampers
from rotorloop.simulation.aerodynamics import Grid
from rotorloop.simulation.model import Plant
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.linear import AZIMUTH
from rotorloop.turbine.machine import Machine

Swap = NDArray[np.float32]
OPENFAST_BEAMS = 5


def fit(
    plant: Any, machine: Machine, own: Parameters | None, wind: float, dt: float, dampers: Sequence[StrPath] = ()
) -> None:
    """Give the built-in plant the files' dampers, and the lidar and drive train that the parameters are for."""
    if isinstance(dampers, str | Path):
        raise InputError("dampers must be a list of files")
    mass_dampers.fit(plant["dampers"], [damper for path in dampers for damper in damper_file.read(Path(path))])
    if own and own["lidar.enabled"]:
        beams, radius, x, distance = (own[f"lidar.{key}"] for key in ("beams", "radius", "rotor_x", "distance"))
        lidar.fit(plant["lidar"], beams, radius, x, distance, wind, (machine.radius, machine.hub_height))
    if own and own["hydrostatic.enabled"]:
        speed, torque = plant["velocity"][AZIMUTH], plant["generator_torque"]
        hydraulics.fit(plant["hydraulics"], lambda key: float(own[key] * KEYS[key].field.scale), speed, torque, dt)


def fit_openfast_lidar(inflow: DeckFile, own: Parameters) -> None:
    """Give an InflowWind file that has no lidar the one that the parameters were tuned for."""
    beams, radius = own["lidar.beams"], own["lidar.radius"]
    if inflow.number("SensorType"):
        return
    if beams > OPENFAST_BEAMS:
        raise InputError(f"lidar.beams is {beams}, but OpenFAST's lidar has at most {OPENFAST_BEAMS}")
    around = 2 * np.pi * np.arange(beams) / beams
    points = np.full(beams, -own["lidar.distance"]), -radius * np.sin(around), radius * np.cos(around)
    deck_copy.put(inflow, {"SensorType": 1, "NumBeam": beams, "MeasurementInterval": lidar.INTERVAL})
    for axis, values in zip("XYZ", points, strict=True):
        name = f"FocalDistance{axis}"
        index = next(i for i, line in enumerate(inflow.lines) if name.lower() in line.lower())
        inflow.lines[index] = f"{', '.join(f'{value:.2f}' for value in values)}   {name}"
    deck_copy.save(inflow)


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
