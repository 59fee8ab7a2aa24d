"""A generic blade's chord, twist and polars, from a few numbers that are all zero for a usual blade."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legval

from rotorloop.blocks.declare import Array
from rotorloop.turbine.blade import ANGLES, Blade
from rotorloop.turbine.sheet.region import Peak

DESIGN_LIFT, LIFT_SLOPE = 1.1, 6.6
ZERO_LIFT = math.radians(-3.5)
DESIGN_ATTACK = ZERO_LIFT + DESIGN_LIFT / LIFT_SLOPE
ROOT = 0.25  # share of the radius inside which a real blade gives up the ideal chord and twist, and turns round
ROOT_DRAG, PLATE_DRAG = 0.4, 1.5


class Shape(NamedTuple):
    """Departures from the usual blade, each in units of how much real blades differ."""

    chord: float = 0.0
    taper: float = 0.0
    belly: float = 0.0
    twist: float = 0.0
    twist_slope: float = 0.0
    twist_bend: float = 0.0
    twist_wave: float = 0.0
    lift_slope: float = 0.0
    most_lift: float = 0.0
    least_lift: float = 0.0
    stall_softness: float = 0.0
    least_drag: float = 0.0
    drag_centre: float = 0.0
    drag_growth: float = 0.0
    stall_drag: float = 0.0
    negative_stall_drag: float = 0.0
    root_drag: float = 0.0


def _beyond(x: Array, softness: float) -> Array:
    """A smooth max(x, 0)."""
    return np.asarray(softness * np.logaddexp(0, x / softness))


def _polar(shape: Shape) -> tuple[Array, Array]:
    """Return lift and drag over ANGLES: a straight line that saturates at either stall, and a flat plate far beyond."""
    line = LIFT_SLOPE * math.exp(0.08 * shape.lift_slope) * (ANGLES - ZERO_LIFT)
    softness = 0.1 * math.exp(0.4 * shape.stall_softness)
    stalled = _beyond(line - 1.45 * math.exp(0.15 * shape.most_lift), softness)
    stalled_below = _beyond(-line - 0.8 * math.exp(0.3 * shape.least_lift), softness)
    drag = 0.004 * math.exp(0.8 * shape.drag_growth) * (line - 0.4 - 0.25 * shape.drag_centre) ** 2
    drag += 0.006 * math.exp(0.6 * shape.least_drag)
    drag += 0.1 * math.exp(0.7 * shape.stall_drag) * stalled**1.5
    drag += 0.1 * math.exp(0.7 * shape.negative_stall_drag) * stalled_below**1.5
    plate = np.interp(np.abs(ANGLES), np.radians([22, 45]), [0, 1])
    return (
        (1 - plate) * (line - stalled + stalled_below) + plate * 0.9 * np.sin(2 * ANGLES),
        (1 - plate) * np.minimum(drag, PLATE_DRAG) + plate * (0.02 + PLATE_DRAG * np.sin(ANGLES) ** 2),
    )


def shaped(blade: Blade, blades: int, peak: Peak, shape: Shape) -> Blade:
    """Start from Schmitz's ideal rotor for the peak's tip-speed ratio."""
    share = blade.radius / blade.tip_radius
    outboard = np.maximum(share, ROOT)
    inflow = 2 / 3 * np.arctan(1 / (peak.ratio * outboard))
    chord = 16 * math.pi * outboard * blade.tip_radius * np.sin(inflow / 2) ** 2 / (blades * DESIGN_LIFT)
    chord *= 0.9 * np.interp(share, [0, ROOT, 0.9, 1], [0.7, 1, 1, 0.6])
    along = 2 * (outboard - ROOT) / (1 - ROOT) - 1
    chord *= np.exp(legval(along, [0.2 * shape.chord, 0.15 * shape.taper, 0.1 * shape.belly]))
    twist = np.radians(legval(along, [3 * shape.twist, 2 * shape.twist_slope, shape.twist_bend, shape.twist_wave]))

    lift, drag = _polar(shape)
    roundness = np.interp(share, [0.3 * ROOT, 0.8 * ROOT], [1, 0])[:, None]
    return replace(
        blade,
        chord=chord,
        twist=inflow - DESIGN_ATTACK - peak.pitch + twist,
        lift=(1 - roundness) * lift,
        drag=(1 - roundness) * drag + roundness * ROOT_DRAG * math.exp(0.5 * shape.root_drag),
    )
