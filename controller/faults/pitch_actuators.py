"""A stuck or runaway pitch actuator.

A sound blade stays between its demand and what an actuator twice as slow as the stated one would make of it. So a
host whose blades are quicker than stated, or follow at once, raises no alarm.

A fault needs a blade that has been seen to obey, or one that is in its band while another is not. Until then the host
may be holding them all, or playing a recording.
"""

from rotorloop.blocks import biquad, bits, lanes
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import Array, array, channel, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lanes import Lanes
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
    period: float  # that the models are discretised for; 0 if they are for the host's step


@kernel
def start(s: PitchActuatorsState, pitch: Array, frequency: float, damping: float, dt: float) -> None:
    for i in range(3):
        biquad.start(s.stated[i], frequency, damping, dt, pitch[i])
        biquad.start(s.slow[i], 0.5 * frequency, damping, dt, pitch[i])


@kernel
def change_step(s: PitchActuatorsState) -> None:
    s.period = 0.0


@kernel
def follow_period(s: PitchActuatorsState, period: float) -> None:
    """Make the models fit the time between two calls of `step`."""
    if period != s.period:
        seldom()
        s.period = period
        for i in range(3):
            biquad.change_step(s.stated[i], period)
            biquad.change_step(s.slow[i], period)


@kernel
def _step_blades(models: list[Biquad], demand: Lanes) -> Lanes:
    """Return a model's answer on each blade."""
    one, two, three = models[0], models[1], models[2]
    band = lanes.of(one.band_memory, two.band_memory, three.band_memory)
    low = lanes.of(one.low_memory, two.low_memory, three.low_memory)
    _, answer, band, low = biquad.advanced(one, band, low, demand)
    for i in range(3):
        models[i].band_memory, models[i].low_memory = lanes.lane(band, i), lanes.lane(low, i)
    return answer


@kernel
def _excess(p: Faults, s: PitchActuatorsState, demand: Lanes, pitch: Lanes) -> Lanes:
    """Return how far each blade is outside its band."""
    stated, slow = _step_blades(s.stated, demand), _step_blades(s.slow, demand)
    low, high = min(min(demand, stated), slow), max(max(demand, stated), slow)
    return max(low - p.pitch_tolerance - pitch, pitch - (high + p.pitch_tolerance))


@kernel
def _seems_obeyed(p: Faults, s: PitchActuatorsState, every: int, pitch: Lanes, excess: Lanes, dt: float) -> bool:
    """Return whether one blade had long been inside its band, and note whether one has travelled there."""
    inside = lanes.load(s.inside, 3)
    one_is_sound = lanes.bits(inside > min(FOLLOWING_TIME, 0.5 * p.arming_time)) & every != 0
    inside = lanes.where(excess > 0, 0.0, inside + dt)
    entry = lanes.where(inside > dt, lanes.load(s.entry, 3), pitch)
    lanes.store(s.inside, inside)
    lanes.store(s.entry, entry)
    s.has_followed = lanes.bits(abs(pitch - entry) > FOLLOWING * p.pitch_tolerance) & every != 0
    return one_is_sound


@kernel
def step(
    p: Faults, s: PitchActuatorsState, blades: int, demand: Array, pitch: Array, moved: bool, armed: bool, dt: float
) -> None:
    """`moved` says that some blade has, since the first call."""
    every, now = (1 << blades) - 1, lanes.load(pitch, 3)
    excess = _excess(p, s, lanes.load(demand, 3), now)
    outside = lanes.bits(excess > 0) & every
    obeyed = True if s.has_followed else _seems_obeyed(p, s, every, now, excess, dt) and moved
    s.ignored_time = s.ignored_time + dt if armed and not obeyed and outside == every else 0.0
    if not (outside and armed and obeyed):
        lanes.store(s.time, lanes.same(0.0, 3))
        lanes.store(s.origin, now)
        return
    seldom()
    for i in range(blades):
        if not bits.has(outside, i):
            s.time[i], s.origin[i] = 0.0, pitch[i]
            continue
        s.time[i] += dt
        if s.time[i] > p.pitch_time and not s.pitch_fault[i]:
            s.pitch_fault[i] = STUCK if abs(pitch[i] - s.origin[i]) < 0.2 * p.pitch_tolerance else RUNAWAY
            s.failed |= 1 << i


@kernel
def is_ignored(s: PitchActuatorsState) -> bool:
    return s.ignored_time > IGNORING_TIME
