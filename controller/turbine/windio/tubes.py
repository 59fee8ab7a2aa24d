"""A tower or a monopile as a tube: from its walls, or from its elastic properties where it has no layers."""

import math
from dataclasses import dataclass

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.turbine.tower import Column
from rotorloop.turbine.windio import beams, versions
from rotorloop.turbine.windio.beams import Sections
from rotorloop.turbine.windio.node import TINY, Curve, Node

USUAL_DAMPING = 0.01
USUAL_POISSON = 0.3
MOST_LAYERS = 50
AGREEMENT = 0.1  # between the walls' stiffness and the stated one


@dataclass(frozen=True)
class Tube:
    node: Node
    sections: Sections
    diameter: Curve  # over z

    def radius_at(self, z: float) -> float:
        return 0.5 * float(np.interp(z, *self.diameter))

    @property
    def mass(self) -> float:
        return float(np.trapezoid(self.sections.mass, self.sections.z))

    @property
    def torsion(self) -> Array:
        """The rigidity, which for a round tube follows from that in bending if the file has none."""
        from_bending = 0.5 * sum(self.sections.bending) / (1 + USUAL_POISSON)
        return np.maximum(np.where(self.sections.torsion > 0, self.sections.torsion, from_bending), TINY)

    @property
    def twisting_stiffness(self) -> float:
        return float(1 / np.trapezoid(1 / self.torsion, self.sections.z))


def _along_fibres(modulus: Node, default: float | None = None) -> float:
    return (modulus.entries()[0] if modulus and modulus.is_list() else modulus).number(1e3, 1e13, default)


def _walls(root: Node, component: Node, axis: Curve, diameter: Curve) -> Sections:
    """The layers run from the outside in."""
    structure, materials = versions.structure(component), root["materials"].by_name()
    layers = structure["layers"].entries(MOST_LAYERS)
    thicknesses = [layer["thickness"].curve(0, 50) for layer in layers]
    grid = beams.stations(axis, diameter, *thicknesses)
    outer = diameter.at(grid)
    mass, bending, torsion = np.zeros((3, len(grid)))
    for layer, thickness in zip(layers, thicknesses, strict=True):
        inner = outer - 2 * thickness.at(grid)
        if inner.min() < -TINY:
            raise layer["thickness"].error("is more than the tube's radius. It is in metres")
        material = layer["material"].among(materials, "materials")
        young = _along_fibres(material["E"])
        moment = math.pi / 64 * (outer**4 - inner**4)
        mass += material["rho"].number(1, 1e5) * math.pi / 4 * (outer**2 - inner**2)
        bending += young * moment
        torsion += _along_fibres(material["G"], 0.5 * young / (1 + USUAL_POISSON)) * 2 * moment
        outer = inner
    if bending.min() < TINY:
        raise structure["layers"].error(f"leave no wall at grid point {grid[bending.argmin()]:g}")
    mass *= structure["outfitting_factor"].number(0.1, 10, default=1.0)
    mass += beams.point_masses(versions.elastic_properties(component), grid, axis)
    return Sections(axis.at(grid), mass, (bending, bending), torsion)


def _note_disagreement(properties: Node, walls: Sections, axis: Curve, notes: list[str]) -> None:
    stated = beams.read_bending(properties)[1]
    even = np.linspace(walls.z[0], walls.z[-1], 200)
    ratio = np.mean(np.interp(even, axis.at(stated.grid), stated.values) / np.interp(even, walls.z, walls.bending[1]))
    if abs(ratio - 1) > AGREEMENT:
        notes.append(f"{properties.path} gives {ratio:.2f} times the stiffness of the layers, which are used instead.")


def read_tube(root: Node, component: Node, notes: list[str]) -> Tube:
    axis = beams.read_axis(component.required())
    diameter = versions.outer_shape(component)["outer_diameter"].curve(1e-3, 100)
    properties, layers = versions.elastic_properties(component), versions.structure(component)["layers"]
    if layers:
        sections = _walls(root, component, axis, diameter)
        if properties.first("stiffness_matrix", "stiff_matrix"):
            _note_disagreement(properties, sections, axis, notes)
    elif properties:
        sections = beams.stated_sections(properties, axis)
    else:
        raise layers.error(f"is missing, and so is {properties.path}: one of them must give the mass and stiffness")
    grid = beams.stations(axis, diameter)
    return Tube(component, sections, Curve(axis.at(grid), diameter.at(grid)))


def columns_of(tower: Tube, notes: list[str]) -> tuple[Column, Column]:
    """Return the tower fore-aft, where it bends about y, and side-side."""
    sections, columns, is_assumed = tower.sections, [], False
    for about in (1, 0):
        frequencies, shapes = beams.cantilever_modes(sections, about)
        damping = beams.stated_damping(versions.elastic_properties(tower.node), about, frequencies[0])
        is_assumed |= not damping
        column = Column(
            sections.length,
            sections.fraction,
            sections.mass,
            sections.bending[about],
            shapes=shapes,
            tuners=[1.0] * len(shapes),
            damping=damping or USUAL_DAMPING,
        )
        columns.append(column)
    if is_assumed:
        notes.append(f"The file gives no damping for the tower's bending: {USUAL_DAMPING:.0%} is assumed.")
    return columns[0], columns[1]
