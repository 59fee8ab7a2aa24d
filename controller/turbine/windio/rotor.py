"""The blade: its planform, and its beam with the first flap and edge modes."""

import math

import numpy as np

from rotorloop.turbine.blade import Beam, Blade, Planform, make_blade
from rotorloop.turbine.windio import beams, versions
from rotorloop.turbine.windio.node import Curve, Node
from rotorloop.turbine.windio.polars import read_polars

USUAL_DAMPING = 0.005
USUAL_TIP_SPEED, USUAL_WIND, AIR_VISCOSITY = 80.0, 10.0, 1.5e-5  # they only choose among an airfoil's Reynolds numbers


def _twist(table: Node, unit: float) -> Curve:
    twist = table.curve(-0.5 * math.pi / unit, 0.5 * math.pi / unit)
    return Curve(twist.grid, unit * twist.values)


def _planform(root: Node, axis: Curve, notes: list[str]) -> Planform:
    blade, grid = root["components.blade"], beams.EVEN
    shape = versions.outer_shape(blade)
    chord = np.maximum(shape["chord"].curve(0, 50).at(grid), 1e-3)
    prebend = versions.reference_axis(blade)["x"]
    reynolds = Curve(grid, chord * np.hypot(USUAL_TIP_SPEED * grid, USUAL_WIND) / AIR_VISCOSITY)
    return Planform(
        span=axis.at(grid) - axis.values[0],
        chord=chord,
        twist=_twist(shape["twist"], versions.angle_unit(root)).at(grid),
        polars=read_polars(root, grid, reynolds, notes),
        prebend=prebend.curve(-100, 100).at(grid) if prebend else 0 * grid,
    )


def _beam(root: Node, axis: Curve, notes: list[str]) -> Beam:
    blade = root["components.blade"]
    if not (properties := versions.elastic_properties(blade)):
        raise properties.error("is missing: the blade's mass and stiffness are not derived from its layers")
    sections = beams.stated_sections(properties, axis)
    modes = [beams.cantilever_modes(sections, about) for about in (0, 1)]
    # The schema's text has K44 for flapwise, and its examples K55. A blade is softer flapwise.
    directions = sorted((1, 0), key=lambda about: modes[about][0][0])
    flap, edge = directions
    damping = [beams.stated_damping(properties, about, modes[about][0][0]) for about in directions]
    if not all(damping):
        notes.append(f"The file gives no damping for the blades' bending: {USUAL_DAMPING:.1%} is assumed.")
    table = properties["twist"] if properties["twist.values"] else versions.outer_shape(blade)["twist"]
    twist = _twist(table, versions.angle_unit(root))
    return Beam(
        sections.fraction,
        twist.at(np.interp(sections.z, axis.values, axis.grid)),
        sections.mass,
        stiffness=(sections.bending[flap], sections.bending[edge]),
        shapes=(modes[flap][1][0], modes[edge][1][0]),
        damping=(damping[0] or USUAL_DAMPING, damping[1] or USUAL_DAMPING),
    )


def read_blade(root: Node, notes: list[str]) -> Blade:
    axis = beams.read_axis(root["components.blade"])
    hub_radius = 0.5 * root["components.hub.diameter"].number(0, 200)
    tip_radius = hub_radius + float(axis.values[-1] - axis.values[0])
    notes.append("The blades bend flapwise and edgewise only: torsion is left out.")
    if root["components.blade.aerodynamic_control"]:
        notes.append("The flaps of components.blade.aerodynamic_control are left out.")
    return make_blade(hub_radius, tip_radius, _planform(root, axis, notes), _beam(root, axis, notes))


def read_cone(root: Node) -> float:
    """Return the cone, positive downwind. windIO's is positive away from the tower."""
    unit = versions.angle_unit(root)
    cone = unit * root["components.hub.cone_angle"].number(-0.25 * math.pi / unit, 0.25 * math.pi / unit)
    return cone if is_downwind(root) else -cone


def read_blade_count(root: Node) -> int:
    node = root["assembly.number_of_blades"]
    if (count := node.number(default=3)) not in (2, 3):
        raise node.error(f"is {count:g}, but it must be 2 or 3")
    return int(count)


def is_downwind(root: Node) -> bool:
    node = root["assembly.rotor_orientation"]
    if (side := node.text("upwind").lower()) not in ("upwind", "downwind"):
        raise node.error(f"must be upwind or downwind, not {side[:40]!r}")
    return side == "downwind"
