"""What blades and towers share: the axis, the stated elastic properties, and a cantilever's modes."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Legendre, Polynomial
from scipy.linalg import eigh

from rotorloop.blocks.declare import Array
from rotorloop.turbine.windio import versions
from rotorloop.turbine.windio.node import HUGE, TINY, Curve, Node

SHAPES = 6  # in the Rayleigh-Ritz basis
EVEN = np.linspace(0, 1, 101, dtype=float)
_UPPER_TRIANGLE = [f"K{row}{column}" for row in range(1, 7) for column in range(row, 7)]


@dataclass(frozen=True)
class Sections:
    """A beam along its `z`. Each pair is for bending about the x axis and about the y axis."""

    z: Array
    mass: Array
    bending: tuple[Array, Array]
    torsion: Array

    @property
    def length(self) -> float:
        return float(self.z[-1] - self.z[0])

    @property
    def fraction(self) -> Array:
        return np.asarray((self.z - self.z[0]) / self.length)


def read_axis(component: Node) -> Curve:
    """Return z over the grid on which all else of the component is given."""
    node = versions.reference_axis(component)["z"]
    z = node.curve(-2000, 2000)
    if np.diff(z.values).min() < 0 or z.values[-1] - z.values[0] < 0.1:
        raise node["values"].error("must rise from the first to the last")
    return z


def stations(*curves: Curve) -> Array:
    """Return a grid that keeps every corner and step of these curves."""
    grids = [curve.grid for curve in curves]
    before_steps = [grid[1:][np.diff(grid) == 0] - TINY for grid in grids]
    return np.unique(np.clip(np.concatenate([EVEN, *grids, *before_steps]), 0, 1))


def _stiffness_terms(properties: Node) -> dict[str, Curve]:
    """Return the terms for stretching, bending and torsion. Those that are not given are 0."""
    wanted = ("K33", "K34", "K35", "K44", "K55", "K66")
    if table := properties["stiff_matrix"]:
        grid, matrices = _upper_triangles(table)
        return {name: Curve(grid, matrices[:, _UPPER_TRIANGLE.index(name)]) for name in wanted}
    table = properties["stiffness_matrix"]
    grid = table.span_grid()
    given = [name for name in wanted if table[name] or name in ("K44", "K55")]
    return {name: table[name].on(grid) if name in given else Curve(grid, 0 * grid) for name in wanted}


def _upper_triangles(table: Node) -> tuple[Array, Array]:
    grid, rows = table.span_grid(), table["values"].entries()
    if len(rows) != len(grid):
        raise table["values"].error(f"has {len(rows)} rows, but its grid has {len(grid)} points")
    return grid, np.array([row.numbers(count=len(_UPPER_TRIANGLE)) for row in rows])


def _mass(table: Node) -> Curve:
    if table["values"]:
        grid, matrices = _upper_triangles(table)
        mass = Curve(grid, matrices[:, 0])
    else:
        mass = table["mass"].on(table.span_grid())
    _check_positive(mass, table, "mass")
    return mass


def _check_positive(curve: Curve, table: Node, what: str) -> None:
    """The last station may be 0, as a blade's tip is."""
    wrong = np.r_[curve.values[:-1] < TINY, curve.values[-1] < 0]
    if wrong.any():
        raise table.error(f"gives no positive {what} at grid point {curve.grid[wrong.argmax()]:g}")


def read_bending(properties: Node) -> tuple[Curve, Curve]:
    """Return the stiffness about x and about y, moved from the reference axis to the elastic centre."""
    terms = _stiffness_terms(properties)
    axial = np.where(terms["K33"].values > TINY, terms["K33"].values, np.inf)
    about_x, about_y = (
        Curve(terms[own].grid, terms[own].values - terms[coupling].values ** 2 / axial)
        for own, coupling in (("K44", "K34"), ("K55", "K35"))
    )
    for curve in (about_x, about_y):
        _check_positive(curve, properties.first("stiffness_matrix", "stiff_matrix"), "bending stiffness")
    return about_x, about_y


def point_masses(properties: Node, grid: Array, axis: Curve) -> Array:
    """Return the point masses as a mass per length, each spread over a hundredth of the beam."""
    if not (table := properties["point_mass"]):
        return 0 * grid
    points = table["mass"].on(table.grid(0, 1), 0, HUGE)
    nearest = np.rint(points.grid * (len(EVEN) - 1)).astype(int)
    spread = np.interp(grid, EVEN, np.bincount(nearest, points.values, len(EVEN)))
    total = np.trapezoid(spread, axis.at(grid))
    return np.asarray(spread * points.values.sum() / total if total > 0 else 0 * grid)


def stated_sections(properties: Node, axis: Curve) -> Sections:
    about_x, about_y = read_bending(properties)
    mass = _mass(properties["inertia_matrix"])
    grid = stations(axis, about_x, mass)
    return Sections(
        z=axis.at(grid),
        mass=mass.at(grid) + point_masses(properties, grid, axis),
        bending=(about_x.at(grid), about_y.at(grid)),
        torsion=_stiffness_terms(properties)["K66"].at(grid),
    )


def cantilever_modes(sections: Sections, about: int) -> tuple[Array, list[Polynomial]]:
    """Return the frequencies and shapes of the bare beam at rest, by Rayleigh-Ritz.

    The curvatures are Legendre's polynomials, since plain powers make the matrices nearly singular.
    """
    basis = [Legendre.basis(n, domain=[0, 1]).convert(kind=Polynomial).integ(2) for n in range(SHAPES)]
    x = (np.arange(2000) + 0.5) / 2000
    value, curvature = (np.array([shape.deriv(order)(x) for shape in basis]) for order in (0, 2))
    mass = value * np.interp(x, sections.fraction, sections.mass) @ value.T
    stiffness = curvature * np.interp(x, sections.fraction, sections.bending[about]) @ curvature.T
    squares, vectors = eigh(stiffness / sections.length**4, mass)
    shapes = [sum((share * shape for share, shape in zip(v, basis, strict=True)), Polynomial([0])) for v in vectors.T]
    return np.sqrt(squares), [shape / shape(1.0) for shape in shapes]


def stated_damping(properties: Node, about: int, frequency: float) -> float:
    """Return a bending mode's damping ratio, or 0 if none is given. `mu` is the damping over the stiffness."""
    if not (node := properties["structural_damping.mu"]):
        return 0.0
    ratio = 0.5 * float(node.numbers(0, count=6)[3 + about]) * frequency
    if ratio >= 1:
        raise node.error(f"gives a damping ratio of {ratio:.3g}: it is the damping over the stiffness, in seconds")
    return ratio
