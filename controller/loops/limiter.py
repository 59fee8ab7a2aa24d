"""The pitch limiter (Kanev et al., Sustainable Control, ch. 3): angle, rate and acceleration hold for each blade.

Collective pitch is limited first, as if it were alone. The blades' offsets then get what is left: their moves shrink
by one common factor, so that individual pitch never leaks into the collective pitch. A last limit on each blade
guarantees the result. A demand that is inside the limits passes unchanged and without delay.
"""

from rotorloop.blocks import lanes, motion
from rotorloop.blocks.declare import Array, array, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lanes import Lanes
from rotorloop.blocks.motion import Limits, Motion
from rotorloop.blocks.room import Room
from rotorloop.blocks.scalar import clamp

FLOAT32_STEP = 2.0**-23


@parameters
class Actuator:
    """The pitch actuator: its limits, and the second-order lag that the gains were tuned for."""

    min_angle: float = quantity("deg", low=-90, high=90, default=0, below="max_angle_deg", doc="Least pitch")
    max_angle: float = quantity("deg", low=0, high=120, default=90, doc="Greatest pitch, which is feathered")
    max_rate: float = quantity("deg/s", low=0.01, high=1e3, default=10, doc="Fastest pitch rate, either way")
    max_acceleration: float = quantity("deg/s^2", low=0.01, high=1e6, default=50, doc="Greatest pitch acceleration")
    frequency: float = quantity("Hz", low=0.05, high=50, default=1, doc="Natural frequency")
    damping: float = quantity(low=0.1, high=5, default=0.7, doc="Damping ratio")
    emulate: bool = quantity(
        default=False, doc="Pass the demands through this lag, for a host whose blades follow them at once"
    )
    follows_rate: bool = quantity(
        default=False, doc="Whether it is also told the demand's rate, as OpenFAST's PitchDOF is, and so lags less"
    )
    longest_step: float = quantity(
        "s", low=0.001, high=0.25, default=0.05, doc="Longest step of the host at which the stated margins hold"
    )


@state
class LimiterState:
    limits: Limits
    per_second: float
    collective: Motion
    blades: list[Motion] = array(3)
    wanted_collective: float
    wanted_offsets: Array = array(3)
    moves: Array = array(3)  # unused, but checkpoints hold it
    collective_cut: float = channel("rad", "Collective pitch let through, less that asked for")
    offset_cut: Array = channel("rad", "Offset let through on each blade, less that asked for", 3)


@kernel
def _set_limits(p: Actuator, s: LimiterState, dt: float) -> None:
    """They are drawn in by what the host's float32 can add to a difference."""
    rounding = FLOAT32_STEP * max(abs(p.min_angle), abs(p.max_angle))
    s.limits.low = p.min_angle + FLOAT32_STEP * abs(p.min_angle)
    s.limits.high = p.max_angle - FLOAT32_STEP * abs(p.max_angle)
    s.limits.move = max(p.max_rate * dt - rounding, 0.5 * p.max_rate * dt)
    s.limits.change = max(p.max_acceleration * dt * dt - 2 * rounding, 0.5 * p.max_acceleration * dt * dt)
    s.per_second = 1 / dt


@kernel
def change_step(p: Actuator, s: LimiterState, dt: float) -> None:
    stretch = dt * s.per_second
    _set_limits(p, s, dt)
    s.collective.move = motion.keep_rate(s.limits, s.collective.move, stretch)
    for i in range(3):
        s.blades[i].move = motion.keep_rate(s.limits, s.blades[i].move, stretch)


@kernel
def start(p: Actuator, s: LimiterState, pitch: Array, dt: float) -> None:
    """Start from the measured pitch."""
    _set_limits(p, s, dt)
    for i in range(3):
        s.blades[i].position = clamp(pitch[i], s.limits.low, s.limits.high)
    s.collective.position = (s.blades[0].position + s.blades[1].position + s.blades[2].position) / 3
    s.wanted_collective = s.collective.position


@kernel
def _pursue(limits: Limits, wanted: Lanes, previous: Lanes, position: Lanes) -> Lanes:
    """Return the move that keeps pace with a moving target and closes the gap that earlier cuts have left."""
    pace = clamp(wanted - previous, -limits.move, limits.move)
    return pace + motion.approach(limits, wanted - pace - position)


@kernel
def limit_collective(s: LimiterState, wanted: float) -> Room:
    """Move the collective pitch, and return what it leaves to individual pitch."""
    limits, before = s.limits, s.collective.move
    wanted = clamp(wanted, limits.low, limits.high)
    angle = motion.step(limits, s.collective, _pursue(limits, wanted, s.wanted_collective, s.collective.position))
    s.wanted_collective = wanted
    s.collective_cut = angle - wanted
    return Room(
        angle=min(angle - limits.low, limits.high - angle),
        rate=max(limits.move - abs(s.collective.move), 0.0) * s.per_second,
        acceleration=max(limits.change - abs(s.collective.move - before), 0.0) * s.per_second**2,
    )


@kernel
def _share_left(limits: Limits, collective_move: float, moves: Lanes) -> float:
    """Return the largest factor on the blades' own moves, up to 1, that keeps each within the rate."""
    left = max(limits.move - lanes.where(moves > 0, collective_move, -collective_move), 0.0)
    too_fast = abs(moves) > left
    if not lanes.some(too_fast):
        return 1.0
    return lanes.least(lanes.where(too_fast, left, 1.0) / lanes.where(too_fast, abs(moves), 1.0))


@kernel
def positions(s: LimiterState) -> Lanes:
    return lanes.of(s.blades[0].position, s.blades[1].position, s.blades[2].position)


@kernel
def limit_blades(s: LimiterState, offsets: Array, pitch: Array) -> None:
    """Add as much of the offsets to the collective pitch as fits, and put the result in `pitch`."""
    limits, collective, blades = s.limits, s.collective, s.blades
    wanted, before = lanes.load(offsets, 3), positions(s)
    own = _pursue(limits, wanted, lanes.load(s.wanted_offsets, 3), before - (collective.position - collective.move))
    asked = collective.move + _share_left(limits, collective.move, own) * own
    moves = motion.allowed(limits, before, lanes.of(blades[0].move, blades[1].move, blades[2].move), asked)
    after = clamp(before + moves, limits.low, limits.high)
    for i in range(3):
        blades[i].position, blades[i].move = lanes.lane(after, i), lanes.lane(moves, i)
    lanes.store(pitch, after)
    lanes.store(s.wanted_offsets, wanted)
    lanes.store(s.offset_cut, after - collective.position - wanted)
