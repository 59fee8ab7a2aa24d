"""A windIO turbine file as a machine. What it cannot describe is refused, and what it assumes is noted."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from rotorloop.files import InputError
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.sea import WaveLoads
from rotorloop.turbine.tower import Foundation
from rotorloop.turbine.windio import nacelle, ratings, rotor, tubes
from rotorloop.turbine.windio.floating import read_platform
from rotorloop.turbine.windio.monopile import read_monopile
from rotorloop.turbine.windio.node import Node

AIR_DENSITY = 1.225
DENSEST_AIR = 10.0
AGREEMENT = 0.01  # between a size in `assembly` and that of the components
_PLANT_KEYS = ("site", "wind_farm", "layouts", "energy_resource", "wind_resource", "boundaries", "performance")


def _refuse_other_kinds(root: Node, path: Path) -> None:
    if not root["components"]:
        is_plant = any(root.has(key) for key in _PLANT_KEYS)
        cause = "it is a windIO plant file, with no blades or tower" if is_plant else "it has no components"
        raise InputError(f"{path}: is not a windIO turbine file: {cause}")
    if (version := root["windIO_version"]).text("1").lstrip("v").partition(".")[0] not in ("1", "2"):
        raise version.error(f"is {version.text()[:20]!r}, but only versions 1 and 2 are read")
    if (marine := root["assembly.marine_hydro"]).flag():
        raise marine.error("is true, but a marine turbine's buoyancy and added mass are not modelled")
    if jacket := root["components.jacket"]:
        raise jacket.error("is not modelled, and without it the tower's frequency would be wrong")
    if root["components.mooring"] and not root["components.floating_platform"]:
        raise root["components.floating_platform"].error("is missing, but the turbine has a mooring")
    if root["components.monopile"] and root["components.floating_platform"]:
        raise root["components.monopile"].error("and components.floating_platform cannot both carry the tower")


def _support(
    root: Node, base: float, turbine_mass: float, notes: list[str]
) -> tuple[tuple[Foundation | None, Foundation | None], WaveLoads | None]:
    if root["components.floating_platform"]:
        return read_platform(root, base, turbine_mass, notes)
    if root["components.monopile"]:
        return read_monopile(root, base, notes)
    if abs(base) > 1:
        notes.append(f"The tower starts at {base:g} m on no monopile: what carries it is modelled as rigid.")
    return (None, None), None


def _other_sizes(root: Node, machine: Machine) -> list[str]:
    """A design tool stretches blade and tower to the sizes in `assembly`, which leaves their properties stale."""
    diameter, notes = 2 * machine.radius * math.cos(machine.cone), []
    for node, size in ((root["assembly.rotor_diameter"], diameter), (root["assembly.hub_height"], machine.hub_height)):
        if (stated := node.number(0, default=0.0)) and abs(size / stated - 1) > AGREEMENT:
            notes.append(f"{node.path} is {stated:g} m, but the components give {size:.1f} m, which is used.")
    return notes


def _machine(root: Node) -> Machine:
    notes: list[str] = []
    blade, blades = rotor.read_blade(root, notes), rotor.read_blade_count(root)
    nacelle.refuse_missing_masses(root)
    tower = tubes.read_tube(root, root["components.tower"], notes)
    base, top = float(tower.sections.z[0]), float(tower.sections.z[-1])
    head = nacelle.read_nacelle(root, tower.twisting_stiffness, notes)
    mass = tower.mass + head.mass + head.hub_mass + blades * float(blade.mass.sum())
    foundations, wave_loads = _support(root, base, mass, notes)
    floating = bool(root["components.floating_platform"])
    rated_speed = ratings.rated_speed(root, blade.tip_radius)
    if blades == 2:
        notes.append("The hub of the two blades is modelled as rigid, since windIO does not say whether it teeters.")
    if root["TMDs"]:
        notes.append("The tuned mass dampers of TMDs are left out.")
    return Machine(
        blade=blade,
        cone=rotor.read_cone(root),
        flexible_edge=True,
        drive_train=nacelle.read_drive_train(root, blades * blade.inertia, rated_speed, notes),
        nacelle=head,
        tower_top=top,
        shadow_radius=tower.radius_at(top - 0.7 * blade.tip_radius),
        columns=tubes.columns_of(tower, notes),
        foundations=foundations,
        air_density=root["environment.air_density"].number(0.1, DENSEST_AIR, default=AIR_DENSITY),
        start_speed=rated_speed or 0.0,
        floating=floating,
        blades=blades,
        platform=floating,
        wave_loads=wave_loads,
        passing_radius=tower.radius_at(top - blade.tip_radius),
        stated=ratings.read_stated(root, blade.tip_radius, notes),
        notes=tuple(notes),
    )


def read_machine(path: Path) -> Machine:
    root = Node.of_file(path)
    _refuse_other_kinds(root, path)
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            machine = _machine(root)
    except (FloatingPointError, np.linalg.LinAlgError):
        raise InputError(
            f"{path}: a size, a mass or a stiffness is so far out of scale that no modes are found"
        ) from None
    machine = replace(machine, notes=(*machine.notes, *_other_sizes(root, machine)))
    if machine.hub_height < machine.radius * math.cos(machine.cone):
        raise root["components.tower"].error(
            f"puts the hub at {machine.hub_height:.1f} m, which is too low for a radius of {machine.radius:.1f} m"
        )
    try:
        _ = machine.supports
    except (ValueError, np.linalg.LinAlgError):
        if machine.platform:
            raise root["components.floating_platform"].error("capsizes or drifts away, or its tower buckles") from None
        raise root["components.tower"].error("buckles under its own weight and that of the nacelle") from None
    return machine
