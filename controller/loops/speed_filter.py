"""The generator speed that pitch and torque regulate: a second-order low-pass filter and fixed notches."""

from rotorloop.blocks import biquad
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import Vector, array, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel

NOTCHES = 4


@parameters
class SpeedFilter:
    """Keeps the speed loops from answering the structure's modes and the blades' passing."""

    corner: float = quantity("Hz", low=0.001, high=100, doc="Corner of the low-pass filter")
    damping: float = quantity(low=0.1, high=10, default=0.7, doc="Damping ratio of the low-pass filter")
    notches: Vector = quantity("Hz", low=0.001, high=100, capacity=NOTCHES, default=[], doc="Centre of each notch")
    notch_width: Vector = quantity(
        low=0.001, high=2, capacity=NOTCHES, like=("notches_hz",), default=[0.1], doc="Damping ratio of its poles"
    )
    notch_depth: Vector = quantity(
        low=0, high=1, capacity=NOTCHES, like=("notches_hz",), default=[1], doc="Share that it removes at its centre"
    )


@state
class SpeedFilterState:
    low_pass: Biquad
    notches: list[Biquad] = array(NOTCHES)
    filtered_speed: float = channel("rad/s", "Generator speed behind the filter")


@kernel
def start(p: SpeedFilter, s: SpeedFilterState, speed: float, dt: float) -> None:
    biquad.start(s.low_pass, p.corner, p.damping, dt, speed)
    for i in range(p.notches.count):
        biquad.start(s.notches[i], p.notches.values[i], p.notch_width.values[i], dt, speed)
    s.filtered_speed = speed


@kernel
def step(p: SpeedFilter, s: SpeedFilterState, speed: float) -> float:
    for i in range(p.notches.count):
        biquad.step(s.notches[i], speed)
        speed -= p.notch_depth.values[i] * s.notches[i].band
    biquad.step(s.low_pass, speed)
    s.filtered_speed = s.low_pass.low
    return s.filtered_speed
