"""Extreme-event control (Kanev et al., section 8.5): go at once to the pitch that the coming wind needs.

The ramp is the paper's algorithm 8.4. The blades pitch at the largest rate until they are near that pitch, and the
generator holds rated torque. The speed loop follows, and takes over again without a bump. Unlike the paper's, the ramp
begins before the gust is certain, at a rate that grows with the evidence. Individual pitch stays on, and takes the
loads of the change of direction.

The other response makes that pitch the speed loop's least, for as long as the gust lasts.
"""

import math

from rotorloop.blocks import lag, table
from rotorloop.blocks.declare import Vector, channel, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import clamp
from rotorloop.blocks.table import Cursor

SMOOTHING = 0.3  # s; the blade winds come in steps, and carry the blades' passing


@state
class GustPitchState:
    wind: Lag
    cursor: Cursor
    gust_pitch: float = channel("rad", "Pitch that a gust calls for, from its first sign; otherwise 0")
    rate: float  # of the ramp; 0 while there is none
    brakes: bool  # whether the generator is to hold rated torque


@kernel
def start(s: GustPitchState, wind: float, dt: float) -> None:
    lag.start(s.wind, SMOOTHING, dt, wind)


@kernel
def _needed(s: GustPitchState, winds: Vector, pitches: Vector, wind: float) -> float:
    table.locate(s.cursor, winds, wind)
    return table.read(s.cursor, pitches.values)


@kernel
def least_pitch(
    s: GustPitchState, winds: Vector, pitches: Vector, coming_wind: float, active: bool, least: float
) -> float:
    wind = lag.step(s.wind, coming_wind)
    s.gust_pitch = _needed(s, winds, pitches, wind) if active else 0.0
    return max(s.gust_pitch, least) if active else least


@kernel
def aim(s: GustPitchState, winds: Vector, pitches: Vector, coming_wind: float, rate: float, certain: bool) -> None:
    """Set the ramp's goal and rate. A gust that stays below rated wind needs no braking."""
    s.rate = rate
    s.gust_pitch = _needed(s, winds, pitches, coming_wind) if rate > 0 else 0.0
    s.brakes = certain and s.gust_pitch > pitches.values[0]


@kernel
def ramp(s: GustPitchState, last: float, near: float, dt: float) -> float:
    """Return the least pitch of this step, after the `last` step's. It never holds the blades where they are."""
    move = clamp(s.gust_pitch - near - last, 0.0, s.rate * dt)
    return last + move if move > 0 else -math.inf
