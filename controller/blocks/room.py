"""What is left of an actuator's limits."""

import math
from typing import NamedTuple

from rotorloop.blocks import lanes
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


@kernel
def share_of_phasors(angle: complex, rate: complex, acceleration: complex, room: Room) -> float:
    """The same for a motion whose sizes are those of three phasors."""
    real = lanes.of(angle.real, rate.real, acceleration.real)
    imag = lanes.of(angle.imag, rate.imag, acceleration.imag)
    squares, most = real * real + imag * imag, lanes.of(room.angle, room.rate, room.acceleration)
    too_large = squares > most * most
    if not lanes.some(too_large):
        return 1.0
    return lanes.least(lanes.where(too_large, most, 1.0) / math.sqrt(lanes.where(too_large, squares, 1.0)))
