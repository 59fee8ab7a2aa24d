"""What tells windIO 1 from 2. Names that differ are tried in turn where they are read; only units need the version."""

import math

from rotorloop.turbine.windio.node import Node

RPM = math.pi / 30


def is_first(root: Node) -> bool:
    """Files of version 1 need not say so."""
    return bool(root["components.blade.outer_shape_bem"])


def angle_unit(root: Node) -> float:
    """Return the file's unit of angle, in rad."""
    return 1.0 if is_first(root) else math.pi / 180


def speed_unit(root: Node) -> float:
    """Return the file's unit of rotor speed, in rad/s."""
    return 1.0 if is_first(root) else RPM


def outer_shape(component: Node) -> Node:
    return component.first("outer_shape", "outer_shape_bem").required()


def structure(component: Node) -> Node:
    return component.first("structure", "internal_structure_2d_fem")


def reference_axis(component: Node) -> Node:
    return component.first("reference_axis", "outer_shape_bem.reference_axis").required()


def elastic_properties(component: Node) -> Node:
    keys = ("structure.elastic_properties", "elastic_properties", "elastic_properties_mb.six_x_six")
    return component.first(*(reversed(keys) if component["outer_shape_bem"] else keys))
