"""Fore-aft tower damper: collective pitch against the tower top's downwind velocity.

The velocity is s / (s^2 + 2 z w s + w^2) times the acceleration: an integrator that a sensor's bias cannot wind up.
The nearer w is to the tower's frequency, the more phase lead it gives against the actuator's lag.
"""

from rotorloop.blocks import biquad, table
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import Vector, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp
from rotorloop.blocks.scheduled import scheduled
from rotorloop.blocks.table import Cursor


@parameters
class ForeAftDamper:
    """Damps the tower's fore-aft mode through collective pitch."""

    enabled: bool = quantity(default=True, doc="Whether the damper acts")
    gain: Vector = scheduled("rad s/m", low=0, high=100, doc="Pitch for each m/s of downwind velocity")
    frequency: float = quantity("Hz", low=0.001, high=20, doc="Centre of the filter that integrates the acceleration")
    damping: float = quantity(low=0.01, high=10, default=0.7, doc="Damping ratio of that filter")
    max_pitch: float = quantity("deg", low=0, high=45, default=3, doc="Largest pitch that the damper may add")


@state
class ForeAftDamperState:
    filter: Biquad
    fore_aft_pitch: float = channel("rad", "Pitch that the fore-aft damper adds")


@kernel
def start(p: ForeAftDamper, s: ForeAftDamperState, dt: float) -> None:
    biquad.start(s.filter, p.frequency, p.damping, dt, 0.0)


@kernel
def step(p: ForeAftDamper, s: ForeAftDamperState, at: Cursor, acceleration: float, weight: float) -> float:
    """Return the pitch to add. More pitch is less thrust, which is what a tower moving downwind needs."""
    if p.enabled:
        biquad.step(s.filter, acceleration)
        velocity = s.filter.band / (2 * p.damping * p.frequency)
        s.fore_aft_pitch = weight * clamp(table.read(at, p.gain.values) * velocity, -p.max_pitch, p.max_pitch)
    return s.fore_aft_pitch
