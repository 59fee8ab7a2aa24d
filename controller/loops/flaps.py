"""Trailing-edge flaps: each sheds lift in proportion to its blade's root moment, in a wide band around 1p and 2p.

Flap angles are in the unit of the airfoil tables' UserProp, since the host hands the demand to those tables as it is.
"""

from rotorloop.blocks import biquad
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import Array, array, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp


@parameters
class Flaps:
    """Flaps, through records 120 to 122. Angles are in the unit of the airfoil tables' UserProp."""

    enabled: bool = quantity(default=True, doc="Whether to demand flap angles")
    gain: float = quantity("1/(N m)", low=-1e3, high=1e3, doc="Flap angle for each N m of moment in the band")
    frequency: float = quantity("Hz", low=0.001, high=20, doc="Centre of the band")
    damping: float = quantity(low=0.1, high=20, default=1.5, doc="Damping ratio of the band-pass filter")
    max_angle: float = quantity(low=0, high=1e3, doc="Largest angle, either way")
    max_rate: float = quantity("1/s", low=1e-6, high=1e6, doc="Fastest change of the angle")


@state
class FlapsState:
    filters: list[Biquad] = array(3)


@kernel
def start(p: Flaps, s: FlapsState, moments: Array, dt: float) -> None:
    for i in range(3):
        biquad.start(s.filters[i], p.frequency, p.damping, dt, moments[i])


@kernel
def step(p: Flaps, s: FlapsState, moments: Array, acting: int, steady: float, angles: Array, dt: float) -> None:
    """Move `angles`. `acting` has a bit for each blade whose moment is fed back; the others go to `steady`."""
    for i in range(3):
        biquad.step(s.filters[i], moments[i])
        wanted = clamp(steady + p.gain * s.filters[i].band * (acting >> i & 1), -p.max_angle, p.max_angle)
        angles[i] += clamp(wanted - angles[i], -p.max_rate * dt, p.max_rate * dt)
