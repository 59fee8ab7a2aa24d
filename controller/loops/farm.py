"""Set-points from a plant controller. Whoever owns the state writes them between two steps; they are checked here."""

import math

from rotorloop.blocks.declare import channel, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp

LARGEST_YAW, LARGEST_PITCH, PITCH_RATE = math.radians(45), math.radians(20), math.radians(1)
EMERGENCY = 4  # the bit of `stop` that asks for an emergency stop


@state
class FarmState:
    power: float  # W; anything but a positive number is no limit
    yaw_offset: float
    pitch_offset: float
    stop: int  # a bit for each party that asks for a stop
    farm_yaw_offset: float = channel("rad", "Yaw error that the plant controller asks for")
    farm_pitch_offset: float = channel("rad", "What the plant controller adds to the least pitch")


@kernel
def step(s: FarmState, dt: float) -> None:
    """A value that is not finite leaves the last one in force."""
    if s.yaw_offset == s.farm_yaw_offset and s.pitch_offset == s.farm_pitch_offset:
        return
    seldom()
    if abs(s.yaw_offset) < math.inf:
        s.farm_yaw_offset = clamp(s.yaw_offset, -LARGEST_YAW, LARGEST_YAW)
    if abs(s.pitch_offset) < math.inf:
        gap = clamp(s.pitch_offset, 0.0, LARGEST_PITCH) - s.farm_pitch_offset
        s.farm_pitch_offset += clamp(gap, -PITCH_RATE * dt, PITCH_RATE * dt)
