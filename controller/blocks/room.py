"""What is left of an actuator's limits."""

from typing import NamedTuple

from rotorloop.blocks.jit import kernel


class Room(NamedTuple):
    angle: float
    rate: float
    acceleration: float


@kernel
def narrowed(room: Room, angle: float) -> Room:
    return Room(angle=min(room.angle, angle), rate=room.rate, acceleration=room.acceleration)


@kernel
def share_that_fits(angle: float, rate: float, acceleration: float, room: Room) -> float:
    """Return the largest factor, up to 1, that keeps a motion within the room."""
    share = 1.0
    if angle > room.angle:
        share = room.angle / angle
    if rate * share > room.rate:
        share = room.rate / rate
    if acceleration * share > room.acceleration:
        share = room.acceleration / acceleration
    return share
