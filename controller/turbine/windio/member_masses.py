"""What a platform's member weighs: its walls, stiffeners, bulkheads and ballast."""

import math
from dataclasses import dataclass

import numpy as np

from rotorloop.turbine import hull
from rotorloop.turbine.rigid_body import Body
from rotorloop.turbine.windio import versions
from rotorloop.turbine.windio.members import Strut
from rotorloop.turbine.windio.node import TINY, Curve, Node

MOST_PARTS = 20  # layers, or tanks, of one member
MOST_BULKHEADS = 100
LEVEL = 0.1  # rise over length, below which ballast spreads along the whole of its tank


def _structure(strut: Strut) -> Node:
    return strut.node.first("structure", "internal_structure").required()


def _density(part: Node, materials: dict[str, Node]) -> float:
    return part["material"].among(materials, "materials")["rho"].number(1, 1e5)


def wall_of(strut: Strut) -> Curve:
    """Return the thickness of all layers together."""
    layers = [layer["thickness"].curve(0, 10) for layer in _structure(strut)["layers"].entries(MOST_PARTS)]
    if len(layers) == 1:
        return layers[0]
    grid = np.unique(np.concatenate([layer.grid for layer in layers]))
    return Curve(grid, np.sum([layer.at(grid) for layer in layers], axis=0))


def _stiffener_area(node: Node) -> float:
    web, flange = (("web_height", "web_thickness"), ("flange_width", "flange_thickness"))
    return sum(node[one].number(0, 10) * node[other].number(0, 10) for one, other in (web, flange))


def _smeared_stiffeners(root: Node, strut: Strut, notes: list[str]) -> list[tuple[Node, float]]:
    """Return each kind with the thickness of a layer that has its volume."""
    rings, ribs = _structure(strut)["ring_stiffeners"], _structure(strut)["longitudinal_stiffeners"]
    smeared = []
    if spacing := rings["spacing"].number(0, 1, default=0.0):
        smeared.append((rings, _stiffener_area(rings) / (spacing * strut.length)))
    if angle := ribs["spacing"].number(0, 360, default=0.0):
        radius = float(strut.sides_at(0.5).sum()) / (4 if strut.is_round else math.pi)  # of a circle as long around
        apart = radius * angle * versions.angle_unit(root)
        if apart < ribs["flange_width"].number(0, 10) and not versions.is_first(root):
            apart = radius * angle
            note = "The spacing of the longitudinal stiffeners is read in radians, since in degrees they would overlap."
            notes += [note] * (note not in notes)
        smeared.append((ribs, _stiffener_area(ribs) / apart))
    return smeared


def steel(root: Node, strut: Strut, materials: dict[str, Node], notes: list[str]) -> Body:
    structure, wall, body = _structure(strut), wall_of(strut), Body()
    fitted = structure["outfitting_factor"].number(0.1, 10, default=1.0)
    layers = [(layer, layer["thickness"].curve(0, 10)) for layer in structure["layers"].entries(MOST_PARTS)]
    stiffeners = _smeared_stiffeners(root, strut, notes)
    for middle, piece in strut.pieces(0, 1, wall):
        depth = 0.0
        for part, thickness in [(layer, float(np.interp(middle, *curve))) for layer, curve in layers] + stiffeners:
            body += hull.solid(piece, -depth, -depth - thickness, fitted * _density(part, materials))
            depth += thickness
    if bulkhead := structure["bulkhead"]:
        table = bulkhead["thickness"]
        table["grid"].entries(MOST_BULKHEADS)
        for share, thickness in zip(*table["values"].on(table.grid(0, 1), 0, 10), strict=True):
            half = 0.5 * thickness / strut.length
            centre = float(np.clip(share, strut.reach[0] + half, strut.reach[1] - half))
            for middle, piece in strut.pieces(centre - half, centre + half):
                inside = -float(np.interp(middle, *wall))
                body += hull.solid(piece, inside, -math.inf, fitted * _density(bulkhead, materials))
    return body


@dataclass(frozen=True)
class Tank:
    """A stretch of a member, between two shares of its length."""

    strut: Strut
    first: float
    last: float

    @property
    def capacity(self) -> float:
        return float(self.full_of(1.0).mass[0, 0])

    def full_of(self, density: float, level: float = math.inf) -> Body:
        wall, body = wall_of(self.strut), Body()
        for middle, piece in self.strut.pieces(self.first, self.last, wall):
            body += hull.solid(piece, -float(np.interp(middle, *wall)), -math.inf, density, level)
        return body

    def holding(self, mass: float, density: float) -> Body:
        """The ballast lies at the bottom. In a level tank it is taken to lie on the axis."""
        level, capacity = math.inf, self.capacity
        if abs(self.strut.span[2]) > LEVEL * self.strut.length and mass < density * capacity:
            low, high = sorted(self.strut.point(share)[2] for share in (self.first, self.last))
            level = low + (high - low) * max(mass / (density * capacity), TINY)
        volume = float(self.full_of(1.0, level).mass[0, 0])
        return self.full_of(mass / volume, level) if volume > 0 else Body()


def ballast(strut: Strut, materials: dict[str, Node], water: float) -> tuple[Body, list[Tank]]:
    """Return the fixed ballast with any flooding, and the tanks for the variable one."""
    structure, body, variable = _structure(strut), Body(), []
    if structure["flooded"].flag():
        body += Tank(strut, 0, 1).full_of(water, level=0.0)
    entries = structure.first("ballast", "ballasts")
    for entry in entries.entries(MOST_PARTS) if entries else []:
        tank = Tank(strut, *sorted(entry["grid"].numbers(0, 1, count=2)))
        if tank.capacity <= 0:
            raise entry["grid"].error("leaves no room for ballast")
        if entry["variable_flag"].flag():
            variable.append(tank)
        else:
            density = _density(entry, materials)
            body += tank.holding(density * entry["volume"].number(0), density)
    return body, variable
