"""A position that moves within limits of range, rate and acceleration, each as a finite difference over the step."""

import math

from rotorloop.blocks.declare import state
from rotorloop.blocks.jit import kernel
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
def stoppable(limits: Limits, distance: float) -> float:
    """Return the largest move after which braking at the limit still ends within `distance`.

    A move m between n and n + 1 times the change c covers m + (m - c) + ... + (m - n c) = (n + 1) (m - n c / 2).
    """
    if distance <= limits.change:
        return max(distance, 0.0)
    n = nearest_whole(math.sqrt(2 * distance / limits.change + 0.25) - 1)
    return distance / (n + 1) + 0.5 * n * limits.change


@kernel
def approach(limits: Limits, gap: float) -> float:
    """Return the move that closes a gap soonest without overshoot."""
    return math.copysign(stoppable(limits, abs(gap)), gap)


@kernel
def keep_rate(limits: Limits, move: float, stretch: float) -> float:
    """Return the move that is as fast as `move` in a step `stretch` times as long, whose limits these are."""
    return clamp(move * stretch, -limits.move, limits.move)


@kernel
def step(limits: Limits, s: Motion, move: float) -> float:
    """Make as much of the move as the limits allow, braking in time for either end, and return the new position."""
    move = clamp(clamp(move, -limits.move, limits.move), s.move - limits.change, s.move + limits.change)
    room = limits.high - s.position if move > 0 else s.position - limits.low
    if 2 * room * limits.change < (abs(move) + limits.change) ** 2:
        move = math.copysign(min(abs(move), stoppable(limits, room)), move)
    s.move = move
    s.position = clamp(s.position + move, limits.low, limits.high)
    return s.position
