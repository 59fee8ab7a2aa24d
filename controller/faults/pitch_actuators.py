"""A stuck or runaway pitch actuator.

A sound blade stays between its demand and what an actuator twice as slow as the stated one would make of it. So a
host whose blades are quicker than stated, or follow at once, raises no alarm.

A fault needs a blade that has been seen to obey, or one that is in its band while another is not. Until then the host
may be holding them all, or playing a recording.
"""

from rotorloop.blocks import biquad
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import Array, array, channel, state
from rotorloop.blocks.jit import kernel
from rotorloop.faults.settings import Faults

STUCK, RUNAWAY = 1, 2
FOLLOWING = 5  # tolerances that a blade must travel inside its band
FOLLOWING_TIME, IGNORING_TIME = 5.0, 1.0  # s for which one blade must be inside its band, or all be outside


@state
class PitchActuatorsState:
    stated: list[Biquad] = array(3)
    slow: list[Biquad] = array(3)
    time: Array = array(3)
    origin: Array = array(3)  # the pitch at which a blade left its band
    failed: int  # a bit for each blade
    pitch_fault: Array = channel("-", "Fault of each pitch actuator: 0 none, 1 stuck, 2 runaway", 3)
    inside: Array = array(3)  # the time for which a blade has been
    entry: Array = array(3)  # the pitch at which it came in
    has_followed: bool
    ignored_time: float


@kernel
def start(s: PitchActuatorsState, pitch: Array, frequency: float, damping: float, dt: float) -> None:
    for i in range(3):
        biquad.start(s.stated[i], frequency, damping, dt, pitch[i])
        biquad.start(s.slow[i], 0.5 * frequency, damping, dt, pitch[i])


@kernel
def _is_inside(p: Faults, s: PitchActuatorsState, i: int, demand: float, pitch: float) -> bool:
    biquad.step(s.stated[i], demand)
    biquad.step(s.slow[i], demand)
    low, high = min(demand, s.stated[i].low, s.slow[i].low), max(demand, s.stated[i].low, s.slow[i].low)
    return low - p.pitch_tolerance <= pitch <= high + p.pitch_tolerance


@kernel
def step(
    p: Faults, s: PitchActuatorsState, blades: int, demand: Array, pitch: Array, moved: bool, armed: bool, dt: float
) -> None:
    """`moved` says that some blade has, since the first call."""
    one_is_sound = max(s.inside[0], s.inside[1], s.inside[2]) > min(FOLLOWING_TIME, 0.5 * p.arming_time)
    obeyed, any_inside = s.has_followed or (moved and one_is_sound), False
    for i in range(blades):
        inside = _is_inside(p, s, i, demand[i], pitch[i])
        s.inside[i] = s.inside[i] + dt if inside else 0.0
        s.entry[i] = s.entry[i] if s.inside[i] > dt else pitch[i]
        s.has_followed |= abs(pitch[i] - s.entry[i]) > FOLLOWING * p.pitch_tolerance
        any_inside |= inside
        if inside or not (armed and obeyed):
            s.time[i], s.origin[i] = 0.0, pitch[i]
            continue
        s.time[i] += dt
        if s.time[i] > p.pitch_time and not s.pitch_fault[i]:
            s.pitch_fault[i] = STUCK if abs(pitch[i] - s.origin[i]) < 0.2 * p.pitch_tolerance else RUNAWAY
            s.failed |= 1 << i
    s.ignored_time = s.ignored_time + dt if armed and not (obeyed or any_inside) else 0.0


@kernel
def is_ignored(s: PitchActuatorsState) -> bool:
    return s.ignored_time > IGNORING_TIME
