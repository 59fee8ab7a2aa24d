"""Keeping the collective demand near blades that do not follow it, so that nothing winds up and nothing jumps.

A sound actuator trails its demand by its lag times the rate. The demand may lead the foremost blade by twice
that, at the largest rate. While the blades stand quite still, as a host holds them, it may lead by a degree.
"""

import math

from rotorloop.blocks import lanes
from rotorloop.blocks.declare import Array, array, channel, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lanes import Lanes
from rotorloop.loops import limiter
from rotorloop.loops.limiter import Actuator, LimiterState

SHORT_LEAD = math.radians(1)
STIRRING, MOVING = 2e-7, math.radians(0.5)  # the first is what float32 resolves


@state
class TetherState:
    first: Array = array(3)  # the pitch at the first call, and when a blade last stirred
    still: Array = array(3)
    waiting: float  # time for which the blades have been asked to move, and have not
    has_moved: bool  # whether any blade has, since the first call
    low: float
    high: float
    left_behind: bool  # whether the demand is further towards feather than any blade can explain
    pitch_held: bool = channel("-", "1 while no blade follows its demand")


@kernel
def start(s: TetherState, pitch: Array) -> None:
    for i in range(3):
        s.first[i] = s.still[i] = pitch[i]


@kernel
def _differs(pitch: Lanes, other: Lanes, by: float, blades: int) -> bool:
    """Whether any blade's does."""
    return lanes.bits(abs(pitch - other) > by) & (1 << blades) - 1 != 0


@kernel
def step(p: Actuator, s: TetherState, last: LimiterState, pitch: Array, blades: int, dt: float) -> None:
    """Set the bounds on this step's collective demand, from the measured `pitch` and the last step's demands.

    On two blades, the third pitch must lie between theirs.
    """
    now = lanes.load(pitch, 3)
    lowest, highest = min(pitch[0], pitch[1], pitch[2]), max(pitch[0], pitch[1], pitch[2])
    if not s.has_moved:
        seldom()
        s.has_moved = _differs(now, lanes.load(s.first, 3), MOVING, blades)
    if _differs(now, lanes.load(s.still, 3), STIRRING, blades):
        lanes.store(s.still, now)
        s.waiting = 0.0
    else:
        s.waiting = s.waiting + dt if _differs(now, limiter.positions(last), MOVING, blades) else 0.0
    lag = 2 * p.damping / p.frequency + 2 * dt
    s.pitch_held = s.waiting > 2 * lag
    long_lead = SHORT_LEAD + 2 * lag * p.max_rate
    lead = SHORT_LEAD if s.pitch_held else long_lead
    s.low, s.high = lowest - lead, highest + lead
    s.left_behind = last.collective.position > highest + long_lead
