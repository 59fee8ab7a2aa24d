"""Rotor balancing (Kanev et al., ch. 2): steady pitch offsets that sum to zero, found by a slow integrator.

moments    evens out the blades' mean root moments, which undoes a pitch offset exactly
tower      nulls the tower's side-side motion at 1p, so it also offsets a mass imbalance by an aerodynamic one
"""

import math
from enum import IntEnum

from rotorloop.blocks import coleman
from rotorloop.blocks.declare import Array, array, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import magnitude


class Source(IntEnum):
    MOMENTS = 0
    TOWER = 1


@parameters
class Balancing:
    """Trims out a pitch offset or a mass imbalance."""

    enabled: bool = quantity(default=True, doc="Whether to trim")
    source: Source = quantity(default="moments", doc="What to null")
    time: float = quantity("s", low=1, high=1e6, doc="Time constant of the trim")
    moment_per_pitch: float = quantity("N m/rad", low=1e-3, high=1e13, doc="Fall of a blade's moment with its offset")
    sway_per_pitch: float = quantity("m/(s^2 rad)", low=1e-9, high=1e6, doc="Side acceleration at 1p for an offset")
    sway_phase: float = quantity("deg", low=-360, high=360, doc="Phase of that acceleration from the azimuth")
    max_trim: float = quantity("deg", low=0, high=10, default=2, doc="Largest offset")


@state
class BalancingState:
    inverse: Array = array(2)  # complex values, as real and imaginary parts
    smooth: Array = array(2)
    phasor: Array = array(2)
    trim_moment: Array = array(3)  # what the trim has taken off each blade's moment
    pitch_trim: Array = channel("rad", "Offset of each blade's pitch that balances the rotor", 3)


@kernel
def start(p: Balancing, s: BalancingState) -> None:
    s.inverse[0], s.inverse[1] = math.cos(p.sway_phase) / p.sway_per_pitch, -math.sin(p.sway_phase) / p.sway_per_pitch


@kernel
def step(
    p: Balancing, s: BalancingState, moments: Array, sway: float, turn: complex, weight: float, dt: float
) -> complex:
    """Return the trim as a phasor over the blades. It holds while `weight` is zero. `sway` is an acceleration."""
    excess = coleman.phasor(moments) * (1 / p.moment_per_pitch)
    if p.source == Source.TOWER.value:
        excess = (-2 * sway * turn.conjugate() * complex(s.inverse[0], s.inverse[1])).conjugate()
    smooth = complex(s.smooth[0], s.smooth[1])
    smooth += min(6 * dt / p.time, 1.0) * (weight * excess - smooth)
    trim = complex(s.phasor[0], s.phasor[1]) + dt / p.time * smooth
    if magnitude(trim) > p.max_trim:
        trim *= p.max_trim / magnitude(trim)
    s.smooth[0], s.smooth[1], s.phasor[0], s.phasor[1] = smooth.real, smooth.imag, trim.real, trim.imag
    coleman.spread(0.0, trim, s.pitch_trim)
    coleman.spread(0.0, trim * p.moment_per_pitch, s.trim_moment)
    return trim
