"""The hand-over between torque and pitch near rated.

Both loops regulate the same speed, so each one's reference is moved away while the other is in charge. Pitch above its
least value lowers the torque loop's reference, which holds the torque at its upper limit through a lull: no power dip.
Torque below its limit raises the pitch loop's reference, which holds the pitch down: no chatter.
"""

from rotorloop.blocks import lag
from rotorloop.blocks.declare import channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import clamp


@parameters
class Handover:
    """Shifts of the speed reference, as shares of rated speed, that keep one loop saturated while the other works."""

    pitch_gain: float = quantity(
        "1/rad", low=0, high=100, default=2.5, doc="Drop of the torque loop's reference for pitch above its least"
    )
    torque_gain: float = quantity(
        low=0, high=1, default=0.05, doc="Rise of the pitch loop's reference when the torque is zero"
    )
    time: float = quantity("s", low=0.001, high=100, default=4, doc="Time constant on the shift")
    largest_shift: float = quantity(low=0, high=10, default=0.2, doc="Most by which either reference moves")
    lowers_tracking: bool = quantity(
        default=False, doc="Whether the drop also lowers a speed that the torque law tracks below rated"
    )
    torque_speed: float = quantity(
        low=0.5, high=1.5, default=1, doc="The torque loop's highest reference before any drop, over the pitch loop's"
    )


@state
class HandoverState:
    shift: Lag
    pitch_reference: float = channel("rad/s", "Generator speed that the pitch loop aims for")
    torque_reference: float = channel("rad/s", "Highest generator speed that the torque loop aims for")


@kernel
def _shift(p: Handover, spare_pitch: float, spare_torque: float) -> float:
    return clamp(p.torque_gain * spare_torque - p.pitch_gain * spare_pitch, -p.largest_shift, p.largest_shift)


@kernel
def tracking_drop(p: Handover, s: HandoverState, rated: float) -> float:
    return -rated * min(s.shift.output, 0.0) if p.lowers_tracking else 0.0


@kernel
def start(p: Handover, s: HandoverState, rated: float, spare_pitch: float, spare_torque: float, dt: float) -> None:
    lag.start(s.shift, p.time, dt, _shift(p, spare_pitch, spare_torque))
    step(p, s, rated, spare_pitch, spare_torque)


@kernel
def step(p: Handover, s: HandoverState, rated: float, spare_pitch: float, spare_torque: float) -> None:
    """`spare_pitch` is the pitch above its least value; `spare_torque` the share of the torque limit not in use."""
    shift = lag.step(s.shift, _shift(p, spare_pitch, spare_torque))
    s.pitch_reference = rated * (1 + max(shift, 0.0))
    s.torque_reference = rated * (p.torque_speed + min(shift, 0.0))
