"""A platform's mooring: its nodes, and its lines with their materials."""

import math

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.turbine import hull
from rotorloop.turbine.mooring import Held, Line, Mooring, Point
from rotorloop.turbine.tower import GRAVITY
from rotorloop.turbine.windio.node import Node

MOST_LINES = 100
STEEL = 7850.0
_CHAINS = {"chain": (19.9e3, 85.4e9), "chain_stud": (21.9e3, 101e9)}  # kg/m and N, over the bar's diameter squared
_HELD = {
    **dict.fromkeys(("fixed", "fix"), Held.BY_ANCHOR),
    **dict.fromkeys(("connection", "connect", "free"), Held.NOT),
    "vessel": Held.BY_PLATFORM,
}


def _position(node: Node, joints: dict[str, hull.Joint]) -> Array:
    if (name := node["joint"].text("none")) == "none":
        return node["location"].numbers(-1e5, 1e5, count=3)
    if name not in joints:
        raise node["joint"].error(f"names {name[:60]!r}, which is not among the joints")
    return np.array(joints[name].position)


def _point(node: Node, joints: dict[str, hull.Joint], water: float) -> Point:
    if (kind := node["node_type"].text().lower()) not in _HELD:
        raise node["node_type"].error(f"must be fixed, vessel or free, not {kind[:40]!r}")
    lift = GRAVITY * (water * node["node_volume"].number(0, default=0.0) - node["node_mass"].number(0, default=0.0))
    return Point(_HELD[kind], _position(node, joints), (0.0, 0.0, lift))


def _material(line_type: Node, water: float) -> tuple[float, float]:
    """Return the weight of a metre in water, and the rigidity. A chain's diameter is that of its bar."""
    diameter, kind = line_type["diameter"].number(1e-4, 10), line_type["type"].text("custom").lower()
    mass, rigidity = line_type["mass_density"], line_type["stiffness"]
    if kind in _CHAINS:
        usual_mass, usual_rigidity = (factor * diameter**2 for factor in _CHAINS[kind])
        weight = GRAVITY * (mass.number(0, 1e5, default=0.0) or usual_mass) * (1 - water / STEEL)
        return weight, rigidity.number(0, 1e14, default=0.0) or usual_rigidity
    if not (mass and rigidity):
        raise line_type.error("needs mass_density and stiffness: only those of a chain follow from its diameter")
    return GRAVITY * (mass.number(0, 1e5) - water * math.pi / 4 * diameter**2), rigidity.number(1, 1e14)


def read_mooring(root: Node, joints: dict[str, hull.Joint], water: float) -> Mooring:
    """Where the file gives no depth, the sea bed is at the lowest anchor."""
    mooring = root["components.mooring"].required()
    mooring["nodes"].entries(2 * MOST_LINES)
    nodes, types = mooring["nodes"].by_name(), mooring["line_types"].by_name()
    places = {node.path: place for place, node in enumerate(nodes.values())}
    points, lines = [_point(node, joints, water) for node in nodes.values()], []
    for line in mooring["lines"].entries(MOST_LINES):
        first, second = (places[line[key].among(nodes, "nodes").path] for key in ("node1", "node2"))
        if first == second:
            raise line.error("has the same node at both ends")
        weight, rigidity = _material(line["line_type"].among(types, "line types"), water)
        lines.append(Line((first, second), line["unstretched_length"].number(0.01, 1e5), weight, rigidity))
    anchors = [point.position[2] for point in points if point.held == Held.BY_ANCHOR]
    if not anchors or min(anchors) >= 0 or not any(point.held == Held.BY_PLATFORM for point in points):
        raise mooring["nodes"].error("must have a fixed node under water, and a vessel node")
    depth = root["environment.water_depth"].number(0, 2e4, default=0.0)
    return Mooring(points, lines, seabed=min(-depth, float(min(anchors))))
