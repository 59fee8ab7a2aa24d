"""What a monopile that is clamped at the sea bed offers the tower's base, by Guyan reduction of a Timoshenko beam."""

import math

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.turbine import sea
from rotorloop.turbine.blade import running_integral
from rotorloop.turbine.tower import Foundation
from rotorloop.turbine.windio import beams, versions
from rotorloop.turbine.windio.node import TINY, Node
from rotorloop.turbine.windio.tubes import Tube, read_tube

POINTS = 400
STRIPS = 40  # under water, for the waves
LARGEST_GAP = 0.5  # m, between the pile's top and the tower's base
SHEAR_SHARE = 0.5  # of a thin tube's area
EMBEDDED = 2.0  # a lowest segment this many times as long as any other is the part in the soil


def _depth(root: Node, pile: Node, notes: list[str]) -> float:
    """Version 2 has no key for the site. Its reference turbines describe the pile in the soil by one long segment."""
    node, heights = root["environment.water_depth"], np.unique(beams.read_axis(pile).values)
    if node:
        if -node.number(0, 2000) < heights[0] - LARGEST_GAP:
            raise node.error(f"is {node.number():g} m, but the monopile ends at {heights[0]:g} m, above the sea bed")
        return node.number()
    segments = np.diff(heights)
    if len(segments) < 2 or heights[1] >= 0 or segments[0] < EMBEDDED * segments[1:].max():
        raise node.error("is missing, and the monopile's stations do not show where the sea bed is. Add it, in metres")
    notes.append(
        f"The file gives no environment.water_depth: the sea bed is taken to be at {heights[1]:g} m, "
        "where the monopile's long lowest segment ends."
    )
    return float(-heights[1])


def _static_shapes(pile: Tube, z: Array, about: int) -> tuple[Array, Array]:
    """Return the stiffness at the top, and the deflections for a unit translation and a unit slope there."""
    bending = np.maximum(np.interp(z, pile.sections.z, pile.sections.bending[about]), TINY)
    shear = SHEAR_SHARE * np.interp(z, pile.sections.z, pile.torsion) / (0.5 * pile.diameter.at(z)) ** 2
    slopes = [running_integral(moment / bending, z) for moment in (z[-1] - z, np.ones_like(z))]
    under_force, under_moment = running_integral(slopes[0] + 1 / shear, z), running_integral(slopes[1], z)
    stiffness = np.linalg.inv([[under_force[-1], slopes[0][-1]], [slopes[0][-1], slopes[1][-1]]])
    return stiffness, np.c_[under_force, under_moment] @ stiffness


def read_monopile(
    root: Node, tower_base: float, notes: list[str]
) -> tuple[tuple[Foundation, Foundation], sea.WaveLoads | None]:
    node = root["components.monopile"]
    pile, depth = read_tube(root, node, notes), _depth(root, node, notes)
    if abs(pile.sections.z[-1] - tower_base) > LARGEST_GAP or tower_base < LARGEST_GAP - depth:
        raise versions.reference_axis(node)["z"].error(
            f"ends at {pile.sections.z[-1]:g} m, but must end above the sea bed at the tower's base, {tower_base:g} m"
        )
    notes.append("The monopile is clamped at the sea bed: in real soil the tower's frequency is lower than tuned for.")
    density = root["environment.water_density"].number(500, 2000, default=sea.WATER_DENSITY)
    coefficient = versions.outer_shape(node)["ca"]
    added = float(coefficient.curve(0, 10).at(beams.EVEN).mean()) if coefficient else 1.0

    def displaced(z: Array) -> Array:
        return np.asarray(density * math.pi / 4 * pile.diameter.at(z) ** 2 * (z < 0))

    z = np.linspace(-depth, tower_base, POINTS, dtype=float)
    per_length = np.interp(z, pile.sections.z, pile.sections.mass) + added * displaced(z)
    strips = -depth * (np.arange(STRIPS) + 0.5) / STRIPS
    foundations, motions = [], []
    for about in (1, 0):
        stiffness, shapes = _static_shapes(pile, z, about)
        mass = np.asarray(np.trapezoid(np.einsum("z,zi,zj->zij", per_length, shapes, shapes), z, axis=0))
        mass[0, 0] += node["transition_piece_mass"].number(0, default=0.0)
        foundations.append(Foundation(stiffness, mass))
        motions.append(np.array([np.interp(strips, z, shape) for shape in shapes.T]).T)
    masses = (1 + added) * displaced(strips) * depth / STRIPS
    positions = np.c_[np.zeros((STRIPS, 2)), strips]
    wave_loads = sea.slender_loads(positions, masses, np.stack(motions, axis=1), depth) if depth > 0 else None
    return (foundations[0], foundations[1]), wave_loads
