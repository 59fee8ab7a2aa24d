"""A platform's joints, and the shapes of the members between them."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.turbine import hull
from rotorloop.turbine.windio import versions
from rotorloop.turbine.windio.node import Curve, Node

MOST_MEMBERS = 200
SHORTEST = 1e-3  # m
DISC = 2 / math.pi  # the water that one face of a disc carries, over a hemisphere of it
USUAL_ADDED, USUAL_DRAG = 1.0, 0.8
LEAST_SINE = 0.3  # a member that meets another at less runs along it


@dataclass(frozen=True)
class Strut(hull.Straight):
    """A member from joint to joint. What lies outside `reach`, as shares of its length, is inside another one."""

    node: Node
    ends: tuple[hull.Joint, hull.Joint]
    sides: tuple[Curve, Curve]
    is_round: bool
    spin: float
    reach: tuple[float, float] = (0.0, 1.0)

    def point(self, share: float) -> Array:
        return np.asarray(self.ends[0].position + share * self.span)

    def sides_at(self, share: float) -> Array:
        return np.array([np.interp(share, *side) for side in self.sides])

    def pieces(self, first: float, last: float, *others: Curve) -> list[tuple[float, hull.Member]]:
        """Cut a stretch wherever its sides or the other curves bend. Returns each piece after its middle's share."""
        first, last = max(first, self.reach[0]), min(last, self.reach[1])
        corners = np.concatenate([[first, last], *(curve.grid for curve in (*self.sides, *others))])
        cuts = np.unique(corners[(first <= corners) & (corners <= last)])
        return [(0.5 * (a + b), self._piece(a, b)) for a, b in pairwise(cuts) if (b - a) * self.length > 1e-6]

    def _piece(self, first: float, last: float) -> hull.Member:
        inside = 1e-9 * (last - first)  # of a step, each piece takes its own side
        sides = np.array([self.sides_at(first + inside), self.sides_at(last - inside)])
        return hull.Member((self._joint(first), self._joint(last)), sides, is_round=self.is_round, spin=self.spin)

    def _joint(self, share: float) -> hull.Joint:
        if share in (0, 1):
            return self.ends[int(share)]
        x, y, z = self.point(share)
        return hull.Joint((x, y, z), added=0.0 if share in self.reach else DISC)


def _coefficient(node: Node, default: float) -> float:
    """A list runs along the member. A negative value asks for the default."""
    value = float(node.numbers(-1, 100).mean()) if node and node.is_list() else node.number(-1, 100, default)
    return default if value < 0 else value


def coefficients(member: Node) -> hull.Coefficients:
    drag, added = _coefficient(member["Cd"], USUAL_DRAG), _coefficient(member["Ca"], USUAL_ADDED)
    return hull.Coefficients(
        drag=(_coefficient(member["Cdy"], drag), drag),
        added=(_coefficient(member["Cay"], added), added),
        axial_added=DISC,
    )


def _position(joint: Node, named: dict[str, Node], unit: float) -> Array:
    position, seen, counted = np.zeros(3), set(), np.ones(3, bool)
    while True:
        location = joint["location"].numbers(-1e5, 1e5, count=3)
        if joint["cylindrical"].flag():
            radius, angle, z = location
            location = np.array([radius * math.cos(unit * angle), radius * math.sin(unit * angle), z])
        position += location * counted
        if joint["relative"].text("origin") == "origin":
            return position
        if joint.path in seen:
            raise joint["relative"].error("goes round in a circle")
        seen.add(joint.path)
        if dimensions := joint["relative_dims"]:
            if len(flags := [entry.flag() for entry in dimensions.entries()]) != 3:
                raise dimensions.error(f"has {len(flags)} values, but needs 3")
            counted &= flags
        joint = joint["relative"].among(named, "joints")


def _own_joints(platform: Node, unit: float) -> dict[str, hull.Joint]:
    named, joints = platform["joints"].by_name(), {}
    for name, node in named.items():
        x, y, z = _position(node, named, unit)
        drag, added = _coefficient(node["axial_coeffs.Cd"], 0.0), _coefficient(node["axial_coeffs.Ca"], DISC)
        joints[name] = hull.Joint((x, y, z), drag, added)
    return joints


def _strut(member: Node, joints: dict[str, hull.Joint], hosts: dict[str, tuple[Strut, float]], unit: float) -> Strut:
    shape, names = member["outer_shape"].required(), (member["joint1"].text(), member["joint2"].text())
    if (kind := shape["shape"].text("circular").lower()) not in ("circular", "rectangular"):
        raise shape["shape"].error(f"is {kind[:40]!r}, but only circular and rectangular members are modelled")
    keys = ("outer_diameter",) * 2 if kind == "circular" else ("side_length_a", "side_length_b")
    sides = shape[keys[0]].curve(SHORTEST, 500), shape[keys[1]].curve(SHORTEST, 500)
    spin = unit * shape["rotation"].number(-360, 360, default=0.0)
    strut = Strut(member, (joints[names[0]], joints[names[1]]), sides, kind == "circular", spin)
    if strut.length < SHORTEST:
        raise member.error("has no length: its two joints coincide")
    first, last = (_buried(strut, *hosts[name]) if name in hosts else 0.0 for name in names)
    return replace(strut, reach=(first, 1 - last))


def _buried(strut: Strut, host: Strut, share: float) -> float:
    """Return the share of a member that lies inside the one on whose axis it ends."""
    sine = float(np.linalg.norm(np.cross(strut.span, host.span))) / (strut.length * host.length)
    return 0.5 * float(host.sides_at(share).min()) / (sine * strut.length) if sine > LEAST_SINE else 0.0


def read_struts(root: Node) -> tuple[list[Strut], dict[str, hull.Joint]]:
    """Return the members, and every joint by its name, with those along the members."""
    platform, unit = root["components.floating_platform"], versions.angle_unit(root)
    joints, waiting = _own_joints(platform, unit), platform["members"].entries(MOST_MEMBERS)
    hosts: dict[str, tuple[Strut, float]] = {}
    struts = []
    while waiting:
        unknown = {m.path: [m[key] for key in ("joint1", "joint2") if m[key].text() not in joints] for m in waiting}
        if all(unknown.values()):
            end = unknown[waiting[0].path][0]
            raise end.error(f"names {end.text()[:60]!r}, which is not among the joints")
        for member in (m for m in waiting if not unknown[m.path]):
            struts.append(strut := _strut(member, joints, hosts, unit))
            for name, node in (member["axial_joints"].by_name() if member["axial_joints"] else {}).items():
                hosts[name] = strut, node["grid"].number(0, 1)
                x, y, z = strut.point(hosts[name][1])
                joints[name] = hull.Joint((x, y, z))
        waiting = [m for m in waiting if unknown[m.path]]
    return struts, joints
