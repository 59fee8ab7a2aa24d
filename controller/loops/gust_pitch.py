"""Extreme-event control (Kanev et al., section 8.5): go at once to the pitch that the coming wind needs.

It acts as the least pitch of the speed loop. That loop's integral is thereby carried along, and takes over again
without a bump. Individual pitch stays on, and takes the loads of the change of direction.
"""

from rotorloop.blocks import lag, table
from rotorloop.blocks.declare import Vector, channel, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.table import Cursor

SMOOTHING = 0.3  # s; the blade winds come in steps, and carry the blades' passing


@state
class GustPitchState:
    wind: Lag
    cursor: Cursor
    gust_pitch: float = channel("rad", "Least pitch during an extreme gust")


@kernel
def start(s: GustPitchState, wind: float, dt: float) -> None:
    lag.start(s.wind, SMOOTHING, dt, wind)


@kernel
def step(s: GustPitchState, winds: Vector, pitches: Vector, coming_wind: float, active: bool, least: float) -> float:
    """Return the least pitch."""
    wind = lag.step(s.wind, coming_wind)
    if not active:
        s.gust_pitch = 0.0
        return least
    table.locate(s.cursor, winds, wind)
    s.gust_pitch = table.read(s.cursor, pitches.values)
    return max(s.gust_pitch, least)
