"""What a plant carries only when asked: a lidar, a hydrostatic drive train, and tuned mass dampers."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rotorloop.bindings.formats import damper_file
from rotorloop.bindings.hosts import deck_copy
from rotorloop.files import InputError, StrPath
from rotorloop.parameters.schema import KEYS
from rotorloop.parameters.values import Parameters
from rotorloop.simulation import hydraulics, lidar, mass_dampers
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.freedoms import AZIMUTH
from rotorloop.turbine.machine import Machine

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
