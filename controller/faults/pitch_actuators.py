"""A stuck or runaway pitch actuator.

A sound blade stays between its demand and what an actuator twice as slow as the stated one would make of it. So a
host whose blades are quicker than stated, or follow at once, raises no alarm.
"""

from rotorloop.blocks import biquad
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import Array, array, channel, state
from rotorloop.blocks.jit import kernel
from rotorloop.faults.settings import Faults

STUCK, RUNAWAY = 1, 2


@state
class PitchActuatorsState:
    stated: list[Biquad] = array(3)
    slow: list[Biquad] = array(3)
    time: Array = array(3)
    origin: Array = array(3)  # the pitch at which a blade left its band
    failed: int  # a bit for each blade
    pitch_fault: Array = channel("-", "Fault of each pitch actuator: 0 none, 1 stuck, 2 runaway", 3)


@kernel
def start(s: PitchActuatorsState, pitch: Array, frequency: float, damping: float, dt: float) -> None:
    for i in range(3):
        biquad.start(s.stated[i], frequency, damping, dt, pitch[i])
        biquad.start(s.slow[i], 0.5 * frequency, damping, dt, pitch[i])


@kernel
def step(p: Faults, s: PitchActuatorsState, blades: int, demand: Array, pitch: Array, armed: bool, dt: float) -> None:
    for i in range(blades):
        biquad.step(s.stated[i], demand[i])
        biquad.step(s.slow[i], demand[i])
        low, high = min(demand[i], s.stated[i].low, s.slow[i].low), max(demand[i], s.stated[i].low, s.slow[i].low)
        if not armed or low - p.pitch_tolerance <= pitch[i] <= high + p.pitch_tolerance:
            s.time[i], s.origin[i] = 0.0, pitch[i]
            continue
        s.time[i] += dt
        if s.time[i] > p.pitch_time and not s.pitch_fault[i]:
            s.pitch_fault[i] = STUCK if abs(pitch[i] - s.origin[i]) < 0.2 * p.pitch_tolerance else RUNAWAY
            s.failed |= 1 << i
