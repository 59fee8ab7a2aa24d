"""From limited pitch angles to what the host's actuator takes: an angle, an emulated actuator's angle, or a rate."""

from rotorloop.blocks import biquad, lanes, motion
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import Array, array, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.motion import Limits, Motion
from rotorloop.blocks.scalar import clamp


@state
class DriveState:
    lags: list[Biquad] = array(3)
    angles: list[Motion] = array(3)
    position_gain: float
    rate_moves: Array = array(3)


@kernel
def _position_gain(frequency: float, damping: float, dt: float) -> float:
    """Closed around a rate actuator, this gain gives the delay of the second-order lag that the tuner assumed."""
    return min(frequency / (2 * damping) * dt, 1.0)


@kernel
def change_step(s: DriveState, limits: Limits, frequency: float, damping: float, stretch: float, dt: float) -> None:
    s.position_gain = _position_gain(frequency, damping, dt)
    for i in range(3):
        s.angles[i].move = motion.keep_rate(limits, s.angles[i].move, stretch)
        s.rate_moves[i] = motion.keep_rate(limits, s.rate_moves[i], stretch)


@kernel
def start(s: DriveState, pitch: Array, frequency: float, damping: float, dt: float) -> None:
    for i in range(3):
        biquad.start(s.lags[i], frequency, damping, dt, pitch[i])
        s.angles[i].position = pitch[i]
    s.position_gain = _position_gain(frequency, damping, dt)


@kernel
def emulate(s: DriveState, limits: Limits, pitch: Array, follows_rate: bool = False) -> None:
    """Replace each angle by the actuator's answer to it. That answer overshoots, so it is limited again."""
    for i in range(3):
        biquad.step(s.lags[i], pitch[i])
        answer = s.lags[i].low + s.lags[i].band if follows_rate else s.lags[i].low
        pitch[i] = motion.step(limits, s.angles[i], answer - s.angles[i].position)


@kernel
def rates(s: DriveState, limits: Limits, pitch: Array, measured: Array, per_second: float, rate: Array) -> None:
    """Fill `rate` with the demands that steer a rate actuator to `pitch` (Kanev et al., section 3.1.3)."""
    gaps, last = lanes.load(pitch, 3) - lanes.load(measured, 3), lanes.load(s.rate_moves, 3)
    moves = clamp(clamp(s.position_gain * gaps, -limits.move, limits.move), last - limits.change, last + limits.change)
    lanes.store(s.rate_moves, moves)
    lanes.store(rate, moves * per_second)
