"""The polar at each station of a blade, blended from those of its airfoils."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.turbine.blade import ANGLES
from rotorloop.turbine.windio import versions
from rotorloop.turbine.windio.node import TINY, Curve, Node

MOST_AIRFOILS = 500  # along one blade
MOST_POLARS = 100  # of one airfoil


@dataclass(frozen=True)
class _Placed:
    """An airfoil on the blade. It has `shares` of its configurations, among which None is the default one."""

    airfoil: Node
    position: float
    shares: Sequence[tuple[Node | None, float]] = ((None, 1.0),)

    @property
    def thickness(self) -> float:
        return self.airfoil.first("rthick", "relative_thickness").number(TINY, 2)


def _shares(entry: Node) -> Sequence[tuple[Node | None, float]]:
    if not entry["configuration"]:
        return [(None, 1.0)]
    names = entry["configuration"].entries(MOST_POLARS)
    weights = entry["weight"].numbers(0, 1, len(names)) if entry["weight"] or len(names) > 1 else np.ones(1)
    if abs(weights.sum() - 1) > 0.01:
        raise entry["weight"].error(f"must add up to 1, not to {weights.sum():g}")
    return list(zip(names, weights, strict=True))


def _placed(shape: Node, airfoils: dict[str, Node]) -> list[_Placed]:
    if table := shape["airfoil_position"]:
        grid, labels = table.grid(0, 1), table["labels"].entries(MOST_AIRFOILS)
        if len(labels) != len(grid):
            raise table["labels"].error(f"has {len(labels)} names, but its grid has {len(grid)} points")
        return [_Placed(label.among(airfoils, "airfoils"), at) for label, at in zip(labels, grid, strict=True)]
    entries = shape["airfoils"].entries(MOST_AIRFOILS)
    if shape["rthick"] and not all(entry["spanwise_position"] for entry in entries):
        positions = list(np.linspace(0, 1, len(entries)))  # the thickness places them; this only keeps their order
    else:
        positions = [entry["spanwise_position"].number(0, 1) for entry in entries]
    placed = [
        _Placed(entry["name"].among(airfoils, "airfoils"), position, _shares(entry))
        for entry, position in zip(entries, positions, strict=True)
    ]
    return sorted(placed, key=lambda one: one.position)


def _reynolds_sets(airfoil: Node, configuration: Node | None) -> list[Node]:
    """Version 1 lists a configuration once for each Reynolds number."""
    polars = airfoil["polars"].entries(MOST_POLARS)
    names = [polar["configuration"].text("default") for polar in polars]
    wanted = configuration.text() if configuration else "default"
    if wanted == "default" and wanted not in names:
        wanted = names[0]
    if configuration and wanted not in names:
        raise configuration.error(f"names {wanted[:60]!r}, which is not among the configurations of {airfoil.path}")
    chosen = [polar for polar, name in zip(polars, names, strict=True) if name == wanted]
    return chosen[0]["re_sets"].entries(MOST_POLARS) if chosen[0]["re_sets"] else chosen


def _coefficient(table: Node, unit: float, partial: list[str]) -> Array:
    grid = table.grid(-1.01 * math.pi / unit, 1.01 * math.pi / unit)
    if unit != 1 and np.abs(grid).max() < 1.01 * math.pi:
        raise table["grid"].error("seems to be in radians, but windIO 2 has angles in degrees")
    if min(-grid[0], grid[-1]) * unit < 0.5 * math.pi:
        partial.append(table.path)
    return table["values"].on(grid * unit, -20, 20).at(ANGLES)


def _polar(placed: _Placed, reynolds: float, unit: float, partial: list[str]) -> Array:
    """Return rows of lift and drag over ANGLES, from the sets nearest to a Reynolds number."""
    blend = np.zeros((len(ANGLES), 2))
    for configuration, share in placed.shares:
        sets = _reynolds_sets(placed.airfoil, configuration)
        nearest = sets[0]
        if len(sets) > 1:
            nearest = min(sets, key=lambda one: abs(math.log(one["re"].number(1) / reynolds)))
        tables = nearest.first("cl", "c_l"), nearest.first("cd", "c_d")
        blend += share * np.array([_coefficient(table, unit, partial) for table in tables]).T
    return blend


def _weights(positions: Array, thicknesses: Array | None, at: float, thickness: float) -> Array:
    """Return each airfoil's share at a station: by thickness, as windIO asks, or by position where that cannot tell."""
    place = float(np.interp(at, positions, np.arange(len(positions))))
    if thicknesses is not None and len(positions) > 1:
        thickness = np.clip(thickness, thicknesses.min(), thicknesses.max())
        inner, outer = thicknesses[:-1], thicknesses[1:]
        pairs = np.flatnonzero((thickness - inner) * (thickness - outer) <= 0)
        pair = pairs[np.argmin(np.abs(pairs + 0.5 - place))]
        if inner[pair] == outer[pair]:
            place = np.clip(place, pair, pair + 1)
        else:
            place = pair + (thickness - inner[pair]) / (outer[pair] - inner[pair])
    return np.asarray(np.maximum(1 - np.abs(np.arange(len(positions)) - place), 0))


def read_polars(root: Node, grid: Array, reynolds: Curve, notes: list[str]) -> list[Array]:
    shape = versions.outer_shape(root["components.blade"])
    placed = _placed(shape, root["airfoils"].by_name())
    positions = np.array([one.position for one in placed])
    partial: list[str] = []
    unit = versions.angle_unit(root)
    own = np.array([_polar(*pair, unit, partial) for pair in zip(placed, reynolds.at(positions), strict=True)])
    if partial:
        notes.append(f"{partial[0]} does not reach 90 degrees either way: a polar keeps its last value beyond its end.")
    thicknesses = np.array([one.thickness for one in placed]) if shape["rthick"] else None
    thickness = shape["rthick"].curve(0, 2).at(grid) if shape["rthick"] else 0 * grid
    weights = [_weights(positions, thicknesses, *station) for station in zip(grid, thickness, strict=True)]
    return [np.c_[ANGLES, np.tensordot(shares, own, 1)] for shares in weights]
