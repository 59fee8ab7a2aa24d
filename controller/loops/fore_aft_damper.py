"""Fore-aft tower damper: collective pitch against the tower top's motion.

    pitch = (gain + lead_gain s / (1 + lead_time s)) s / (s^2 + 2 z w s + w^2) acceleration

Well above w the last factor integrates, so `gain` acts on the velocity; a sensor's bias cannot wind it up. With w at
the tower's frequency it leads the velocity by 90 degrees, most of which the actuator and the blades use up.
"""

from enum import IntEnum

from rotorloop.blocks import biquad, lag, table
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import Vector, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import clamp
from rotorloop.blocks.scheduled import scheduled
from rotorloop.blocks.table import Cursor


class Source(IntEnum):
    ACCELEROMETER = 0
    BLADE_LOADS = 1


@parameters
class ForeAftDamper:
    """Damps the tower's fore-aft mode through collective pitch."""

    enabled: bool = quantity(default=True, doc="Whether the damper acts")
    source: Source = quantity(
        default="accelerometer", doc="What tells it the motion. Without the tower observer it is the accelerometer"
    )
    gain: Vector = scheduled("rad s/m", low=0, high=100, doc="Pitch for each m/s of downwind velocity")
    lead_gain: Vector = scheduled("rad s^2/m", low=-100, high=100, default=[0], doc="Pitch for each m/s^2 of its rate")
    frequency: float = quantity("Hz", low=0.001, high=20, doc="Centre of the filter that integrates the acceleration")
    damping: float = quantity(low=0.01, high=10, default=0.4, doc="Damping ratio of that filter")
    lead_time: float = quantity("s", low=0.001, high=10, default=0.2, doc="Time constant on the velocity's rate")
    max_pitch: float = quantity("deg", low=0, high=45, default=3, doc="Largest pitch that the damper may add")


@state
class ForeAftDamperState:
    filter: Biquad
    rate: Lag
    fore_aft_pitch: float = channel("rad", "Pitch that the fore-aft damper adds")


@kernel
def start(p: ForeAftDamper, s: ForeAftDamperState, dt: float) -> None:
    biquad.start(s.filter, p.frequency, p.damping, dt, 0.0)
    lag.start(s.rate, p.lead_time, dt, 0.0)


@kernel
def step(p: ForeAftDamper, s: ForeAftDamperState, at: Cursor, acceleration: float, weight: float) -> float:
    """Return the pitch to add. More pitch is less thrust, which is what a tower moving downwind needs."""
    if p.enabled:
        biquad.step(s.filter, acceleration)
        velocity = s.filter.band / (2 * p.damping * p.frequency)
        rate = acceleration - s.filter.band - s.filter.low
        wanted = table.read(at, p.gain.values) * velocity + table.read(at, p.lead_gain.values) * lag.step(s.rate, rate)
        s.fore_aft_pitch = weight * clamp(wanted, -p.max_pitch, p.max_pitch)
    return s.fore_aft_pitch
