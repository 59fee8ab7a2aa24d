"""A position that moves within limits of range, rate and acceleration, each as a finite difference over the step."""

import math

from rotorloop.blocks import lanes
from rotorloop.blocks.declare import state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lanes import Lanes
from rotorloop.blocks.scalar import clamp, nearest_whole


@state
class Limits:
    low: float
    high: float
    move: float  # the largest move in one step: rate * dt
    change: float  # the largest change from one move to the next: acceleration * dt^2


@state
class Motion:
    position: float
    move: float


@kernel
def stoppable(limits: Limits, distance: Lanes) -> Lanes:
    """Return the largest move after which braking at the limit still ends within `distance`.

    A move m between n and n + 1 times the change c covers m + (m - c) + ... + (m - n c) = (n + 1) (m - n c / 2).
    """
    if not lanes.some(distance > limits.change):
        return max(distance, 0.0)
    n = nearest_whole(math.sqrt(max(distance, limits.change) * (2 / limits.change) + 0.25) - 1)
    return lanes.where(distance > limits.change, distance / (n + 1) + 0.5 * n * limits.change, max(distance, 0.0))


@kernel
def approach(limits: Limits, gap: Lanes) -> Lanes:
    """Return the move that closes a gap soonest without overshoot."""
    if not lanes.some(abs(gap) > limits.change):
        return gap
    return math.copysign(stoppable(limits, abs(gap)), gap)


@kernel
def keep_rate(limits: Limits, move: float, stretch: float) -> float:
    """Return the move that is as fast as `move` in a step `stretch` times as long, whose limits these are."""
    return clamp(move * stretch, -limits.move, limits.move)


@kernel
def allowed(limits: Limits, position: Lanes, last_move: Lanes, move: Lanes) -> Lanes:
    """Return as much of the move as the limits allow, braking in time for either end."""
    move = clamp(clamp(move, -limits.move, limits.move), last_move - limits.change, last_move + limits.change)
    room = lanes.where(move > 0, limits.high - position, position - limits.low)
    reach = abs(move) + limits.change
    near_end = 2 * limits.change * room < reach * reach
    if not lanes.some(near_end):
        return move
    seldom()
    return lanes.where(near_end, math.copysign(min(abs(move), stoppable(limits, room)), move), move)


@kernel
def step(limits: Limits, s: Motion, move: float) -> float:
    """Make as much of the move as is allowed, and return the new position."""
    s.move = allowed(limits, s.position, s.move, move)
    s.position = clamp(s.position + s.move, limits.low, limits.high)
    return s.position
