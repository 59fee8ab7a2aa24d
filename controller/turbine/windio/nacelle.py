"""The hub, the nacelle and the drive train.

Version 1 has no keys for a generator's inertia or a shaft's stiffness, so those of version 2 are read in either.
"""

import math

import numpy as np

from rotorloop.turbine.machine import DriveTrain, Nacelle
from rotorloop.turbine.windio import versions
from rotorloop.turbine.windio.node import TINY, Node
from rotorloop.turbine.windio.rotor import is_downwind

USUAL_EFFICIENCY = 0.95
USUAL_SHAFT_DAMPING = 0.005  # the schema's default

_KEYS = {  # under `components`: that of version 2, any other of version 2, and last that of version 1
    "hub mass": "hub.elastic_properties.mass hub.elastic_properties_mb.system_mass",
    "hub inertia": "hub.elastic_properties.inertia hub.elastic_properties_mb.system_inertia",
    "mass": "drivetrain.elastic_properties.mass nacelle.elastic_properties_mb.system_mass "
    "nacelle.drivetrain.elastic_properties_mb.system_mass",
    "centre": "drivetrain.elastic_properties.location nacelle.elastic_properties_mb.system_center_mass "
    "nacelle.drivetrain.elastic_properties_mb.system_center_mass",
    "inertia": "drivetrain.elastic_properties.inertia nacelle.elastic_properties_mb.system_inertia "
    "nacelle.drivetrain.elastic_properties_mb.system_inertia",
    "yaw mass": "yaw.elastic_properties.mass nacelle.elastic_properties_mb.yaw_mass "
    "nacelle.drivetrain.elastic_properties_mb.yaw_mass",
    "tilt": "drivetrain.outer_shape.uptilt nacelle.drivetrain.uptilt_angle nacelle.drivetrain.uptilt",
    "overhang": "drivetrain.outer_shape.overhang nacelle.drivetrain.overhang",
    "hub z": "drivetrain.outer_shape.distance_tt_hub nacelle.drivetrain.distance_tt_hub",
    "gear ratio": "drivetrain.gearbox.gear_ratio nacelle.drivetrain.gear_ratio",
    "gearbox efficiency": "drivetrain.gearbox.efficiency nacelle.drivetrain.gearbox_efficiency",
    "damping ratio": "drivetrain.gearbox.damping_ratio nacelle.drivetrain.damping_ratio",
    "stiffness": "drivetrain.gearbox.elastic_properties.torsional_stiffness",
    "damping": "drivetrain.gearbox.elastic_properties.torsional_damping",
    "whole stiffness": "drivetrain.elastic_properties.spring_constant",
    "whole damping": "drivetrain.elastic_properties.damping_coefficient",
    "generator inertia": "drivetrain.generator.elastic_properties.inertia",
    "generator mass": "drivetrain.generator.mass nacelle.drivetrain.generator_mass_user",
    "generator radius": "drivetrain.generator.radius nacelle.drivetrain.generator_radius_user",
    "generator efficiency": "drivetrain.generator.rpm_efficiency drivetrain.generator.generator_rpm_efficiency_user "
    "nacelle.drivetrain.generator_rpm_efficiency_user",
}


def _find(root: Node, what: str) -> Node:
    """If it is missing, it has the name that it would have in this file's version."""
    keys = _KEYS[what].split()
    return root["components"].first(*(reversed(keys) if versions.is_first(root) else keys))


def _gear_ratio(root: Node) -> float:
    is_direct = "direct" in root["assembly.drivetrain"].text("").lower()
    return _find(root, "gear ratio").number(0.1, 1e3, default=1.0 if is_direct else None)


def _about_shaft(inertia: Node) -> float:
    return (inertia.entries()[0] if inertia.is_list() else inertia).number(0)


def refuse_missing_masses(root: Node) -> None:
    """Name them all at once. A design tool sizes these parts from loads, and no rule of thumb comes near enough."""
    needed = [_find(root, what) for what in ("hub mass", "hub inertia", "mass", "centre")]
    if _gear_ratio(root) != 1:
        needed += [_find(root, "generator inertia"), _find(root, "whole stiffness") or _find(root, "stiffness")]
    if missing := [node for node in needed if not node]:
        others = f". Add also {', '.join(node.path for node in missing[1:])}" if missing[1:] else ""
        raise missing[0].error(f"is missing, and the modes of the tower or the shaft rest on it{others}")


def read_nacelle(root: Node, yaw_stiffness: float, notes: list[str]) -> Nacelle:
    unit, side = versions.angle_unit(root), 1 if is_downwind(root) else -1
    uptilt = unit * _find(root, "tilt").number(-0.25 * math.pi / unit, 0.25 * math.pi / unit)
    reach = _find(root, "overhang").number(0, 100)
    mass, bearing_mass = _find(root, "mass").number(TINY), _find(root, "yaw mass").number(0, default=0.0)
    x, y, z = _find(root, "centre").numbers(-100, 100, count=3)
    inertia = _find(root, "inertia").numbers() if _find(root, "inertia") else np.zeros(3)
    if len(inertia) < 3 or inertia[:3].min() < 0:
        raise _find(root, "inertia").error("must start with the three inertias about x, y and z, none negative")
    _note_two_generator_masses(root, notes)
    share = mass / (mass + bearing_mass)
    return Nacelle(
        mass=mass + bearing_mass,
        x=float(share * x),
        z=float(share * z),
        hub_mass=_find(root, "hub mass").number(0),
        overhang=side * reach / math.cos(uptilt),
        shaft_height=_find(root, "hub z").number(-100, 100) - reach * math.tan(uptilt),
        tilt=-side * uptilt,
        yaw_inertia=float(inertia[2] + mass * (x**2 + y**2)),
        yaw_stiffness=yaw_stiffness,
    )


def _note_two_generator_masses(root: Node, notes: list[str]) -> None:
    stated = _find(root, "generator mass").number(0, default=0.0)
    sized = root["components.drivetrain.generator.elastic_properties.mass"].number(0, default=0.0)
    if stated and sized and not 0.8 < sized / stated < 1.25:
        notes.append(
            f"The generator has a mass of {stated / 1e3:.0f} t, but of {sized / 1e3:.0f} t in its elastic properties: "
            f"check {_find(root, 'mass').path}, on which the tower's frequency rests."
        )


def _generator_inertia(root: Node, notes: list[str]) -> float:
    if node := _find(root, "generator inertia"):
        return _about_shaft(node)
    mass, radius = (_find(root, f"generator {what}").number(0, default=0.0) for what in ("mass", "radius"))
    guess = "half of its mass is taken to turn as a disc" if mass and radius else "it is left out"
    notes.append(f"The file gives no inertia for the generator, which on a direct drive is a small part: {guess}.")
    return 0.25 * mass * radius**2


def _generator_efficiency(root: Node, rpm: float, notes: list[str]) -> float:
    if table := _find(root, "generator efficiency"):
        curve = table["values"].on(table.grid(0), 0, 1)
        if curve.values.any():  # zeros are the schema's way to give none
            if (efficiency := float(np.interp(rpm, *curve))) < 0.1:
                raise table.error(f"gives an efficiency of {efficiency:g} at rated speed")
            return efficiency
    notes.append(
        f"The file gives no efficiency for the generator: {USUAL_EFFICIENCY:g} is assumed, "
        "unless turbine.generator_efficiency is set."
    )
    return USUAL_EFFICIENCY


def _shaft(root: Node, rotor: float, generator: float, notes: list[str]) -> tuple[float, float]:
    """Return stiffness and damping, given the inertias at the two ends."""
    which = "whole " if _find(root, "whole stiffness") else ""
    if not _find(root, f"{which}stiffness"):
        notes.append("The file gives no stiffness for the direct drive's shaft: it is modelled as rigid.")
        return math.inf, 0.0
    stiffness = _find(root, f"{which}stiffness").number(TINY)
    if damping := _find(root, f"{which}damping"):
        return stiffness, damping.number(0)
    if not (ratio := _find(root, "damping ratio")):
        notes.append(f"The file gives no damping for the shaft: {USUAL_SHAFT_DAMPING:.1%} is assumed.")
    critical = 2 * math.sqrt(stiffness * rotor * generator / (rotor + generator))
    return stiffness, ratio.number(0, 1, default=USUAL_SHAFT_DAMPING) * critical


def read_drive_train(root: Node, blades_inertia: float, rated_speed: float | None, notes: list[str]) -> DriveTrain:
    ratio, hub, generator = _gear_ratio(root), _about_shaft(_find(root, "hub inertia")), _generator_inertia(root, notes)
    if ratio != 1 and not generator:
        raise _find(root, "generator inertia").error("must be positive about the shaft, which is its first value")
    if ratio != 1 and not _find(root, "gearbox efficiency"):
        notes.append("The file gives no efficiency for the gearbox: it is modelled without losses.")
    stiffness, damping = _shaft(root, blades_inertia + hub, generator * ratio**2, notes)
    return DriveTrain(
        gear_ratio=ratio,
        generator_inertia=generator,
        hub_inertia=hub,
        stiffness=stiffness,
        damping=damping,
        gearbox_efficiency=_find(root, "gearbox efficiency").number(0.1, 1, default=1.0),
        generator_efficiency=_generator_efficiency(root, ratio * (rated_speed or math.inf) / versions.RPM, notes),
    )
