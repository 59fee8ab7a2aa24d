"""A blade as a few sections with their polars, masses and first flap and edge mode shapes."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from rotorloop.blocks.declare import Array

SECTIONS = 20
ANGLES = np.radians(np.linspace(-180, 180, 721))


@dataclass(frozen=True)
class Planform:
    """Aerodynamic nodes from root to tip. Each polar has rows of angle of attack (rad), lift and drag."""

    span: Array
    chord: Array
    twist: Array
    polars: list[Array]
    prebend: Array
    flap_lift: Array | None = None  # rise of each node's lift coefficient for a unit flap angle
    flap_range: float = 0.0
    wake_polars: list[Array] | None = None  # those that the wake answers to, where the loads' are others


@dataclass(frozen=True)
class Beam:
    """Distributed properties at fractions of the length, with an assumed shape for each direction."""

    fraction: Array
    twist: Array
    mass: Array
    stiffness: tuple[Array, Array]
    shapes: tuple[Polynomial, Polynomial]
    damping: tuple[float, float]
    tip_mass: float = 0.0


@dataclass(frozen=True)
class BladeMode:
    """At rotor speed W its frequency is sqrt(frequency^2 + stiffening W^2), before in-plane softening."""

    shape: Array
    slope: Array
    frequency: float
    stiffening: float
    damping: float


@dataclass(frozen=True)
class Blade:
    """Arrays run over the sections; `lift`, `drag` and `surplus` also over ANGLES. Radii are from the rotor's apex."""

    root_radius: float
    tip_radius: float
    radius: Array
    width: Array
    chord: Array
    twist: Array
    prebend_slope: Array
    lift: Array
    drag: Array
    surplus: Array  # lift that slows the wind, and yet does not load the blade
    mass: Array
    mode_twist: float
    flap: BladeMode
    edge: BladeMode
    flap_lift: Array  # of a trailing-edge flap, as in `Planform`
    flap_range: float

    @property
    def inertia(self) -> float:
        return float(self.mass @ self.radius**2)


def running_integral(values: Array, x: Array) -> Array:
    """SciPy's `cumulative_trapezoid`, whose import alone would take a fifth of a simulation's time."""
    return np.asarray(np.r_[0, np.cumsum(0.5 * (values[1:] + values[:-1]) * np.diff(x))])


def _polars_at(planform: Planform, span: Array, column: int, polars: list[Array] | None = None) -> Array:
    nodes = np.array([np.interp(ANGLES, polar[:, 0], polar[:, column]) for polar in polars or planform.polars])
    weights = np.array([np.interp(span, planform.span, unit) for unit in np.eye(len(nodes))])
    return np.asarray(weights.T @ nodes)


def _mode(beam: Beam, direction: int, root: float, length: float, centres: Array) -> BladeMode:
    """Rayleigh's quotient for the assumed shape, which is what ElastoDyn solves."""
    x = np.linspace(0, 1, 2001)
    shape = beam.shapes[direction] / beam.shapes[direction](1.0)
    mass = np.interp(x, beam.fraction, beam.mass)
    modal_mass = np.trapezoid(mass * shape(x) ** 2, x) * length + beam.tip_mass
    bending = np.trapezoid(np.interp(x, beam.fraction, beam.stiffness[direction]) * shape.deriv(2)(x) ** 2, x)
    pull = running_integral(mass * (root + length * x), x * length)
    tension = pull[-1] - pull + beam.tip_mass * (root + length)
    return BladeMode(
        shape=shape(centres),
        slope=shape.deriv()(centres) / length,
        frequency=float(np.sqrt(bending / length**3 / modal_mass)),
        stiffening=float(np.trapezoid(tension * shape.deriv()(x) ** 2, x) / length / modal_mass),
        damping=beam.damping[direction],
    )


def make_blade(root: float, tip: float, planform: Planform, beam: Beam) -> Blade:
    """Cut a blade into sections that narrow towards the tip, where the loads change fastest."""
    length = tip - root
    even = np.linspace(0, 1, SECTIONS + 1)
    edges = 0.5 * (even + np.sin(0.5 * np.pi * even))
    centres = 0.5 * (edges[1:] + edges[:-1])
    span = centres * length

    x = np.linspace(0, 1, 2001)
    inboard_mass = running_integral(np.interp(x, beam.fraction, beam.mass), x * length)
    mass = np.diff(np.interp(edges, x, inboard_mass))
    mass[-1] += beam.tip_mass
    tip_motion = beam.shapes[0].deriv(2)(x) * (1 - x)  # what the bending at each station adds to the tip's deflection
    return Blade(
        root_radius=root,
        tip_radius=tip,
        radius=root + span,
        width=np.diff(edges) * length,
        chord=np.interp(span, planform.span, planform.chord),
        twist=np.interp(span, planform.span, planform.twist),
        prebend_slope=np.diff(np.interp(edges * length, planform.span, planform.prebend)) / (np.diff(edges) * length),
        lift=_polars_at(planform, span, 1),
        drag=_polars_at(planform, span, 2),
        surplus=_polars_at(planform, span, 1, planform.wake_polars) - _polars_at(planform, span, 1),
        mass=mass,
        mode_twist=float(np.interp(x, beam.fraction, beam.twist) @ tip_motion / tip_motion.sum()),
        flap=_mode(beam, 0, root, length, centres),
        edge=_mode(beam, 1, root, length, centres),
        flap_lift=0 * span if planform.flap_lift is None else np.interp(span, planform.span, planform.flap_lift),
        flap_range=planform.flap_range,
    )
