"""Recognition of an extreme gust from the blade winds (Kanev et al., section 8.4.3 and ch. 9).

The residual is the wind less that of one blade passage before, which takes out the tower's shadow without delay.

The paper's thresholds are fixed. But the first two seconds of the standard's gust are no more than class A turbulence
does every few minutes, so no fixed threshold is both quick and quiet. Here they scale with the turbulence that has been
seen: the calmer the wind, the sooner a gust is recognised.
"""

import math
from enum import IntEnum

from rotorloop.blocks import change
from rotorloop.blocks.change import WINDOW, Cusum, Glrt, Mean
from rotorloop.blocks.declare import Array, Vector, array, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp, steps_in

PERIOD = 0.1
SETTLING, LEARNING, MEMORY = 15.0, 15.0, 600.0  # s: before the turbulence is measured, then before a test, and kept
POINTS, HISTORY = 16, 64


class Method(IntEnum):
    CUSUM = 0
    GLRT = 1


@parameters
class Events:
    """Recognises an extreme gust, and pitches for it before the rotor speeds up. It needs the blade-wind observer."""

    enabled: bool = quantity(default=True, doc="Whether to watch for gusts")
    method: Method = quantity(default="cusum", doc="The test. The glrt one is patented: see the manual")
    deviations: float = quantity(low=0.5, high=100, doc="Rise that is still turbulence, in deviations of that rise")
    least_rise: float = quantity("m/s", low=0.01, high=50, default=0.15, doc="Rise that is never a gust")
    rise_time: float = quantity("s", low=0.001, high=100, default=0.1, doc="Threshold, as a time at twice that rise")
    lead_time: float = quantity("s", low=0, high=10, doc="Time by which the pitch anticipates the wind")
    hold_time: float = quantity("s", low=0, high=1e3, default=3, doc="Time after the last rise until the hand-back")
    wind: Vector = quantity("m/s", low=0, high=100, capacity=POINTS, least=2, increasing=True, doc="Wind speeds")
    pitch: Vector = quantity(
        "deg", low=-90, high=90, capacity=POINTS, like=("wind",), doc="Pitch for rated power there"
    )


@state
class GustState:
    steps: int
    phase: int
    age: float
    history: Array = array(HISTORY)
    newest: int
    cusum: Cusum
    window: Glrt
    signature: Array = array(WINDOW)
    spread: Mean
    calm_time: float
    gust_rise: float = channel("m/s^2", "Rise of the blade wind over the last blade passage")
    gust_level: float = channel("-", "The gust test's statistic over its threshold")
    gust: bool = channel("-", "1 during an extreme gust")


@kernel
def start(s: GustState, dt: float) -> None:
    s.steps = steps_in(PERIOD, dt)
    for i in range(WINDOW):
        s.signature[i] = ((i + 1) / WINDOW) ** 2  # as 1 - cos starts, up to 1 m/s
    change.scale_signature(s.signature, WINDOW)


@kernel
def step(p: Events, s: GustState, wind: float, rotor_speed: float, valid: bool, dt: float) -> None:
    """`wind` is the mean of the blade winds. Their differences stay out: shear and misalignment are in those."""
    s.phase = s.phase + 1 if s.phase + 1 < s.steps else 0
    if s.phase:
        return
    h = s.steps * dt
    s.age = min(s.age + h, MEMORY) if valid else 0.0
    s.newest = (s.newest + 1) % HISTORY
    s.history[s.newest] = wind
    if s.age < SETTLING:
        s.spread.count = s.cusum.above = s.gust_level = s.gust_rise = 0.0
        s.gust = False
        return
    back = clamp(2 * math.pi / (3 * rotor_speed * h), 1.0, HISTORY - 2.0)
    later, earlier = s.history[(s.newest - int(back)) % HISTORY], s.history[(s.newest - int(back) - 1) % HISTORY]
    signal = wind - later - (back - int(back)) * (earlier - later)
    s.gust_rise = signal / (back * h)
    if p.method == Method.GLRT:
        signal = change.glrt(s.window, signal, s.signature, WINDOW)

    # A young estimate of the turbulence may be far too low.
    normal = p.least_rise + p.deviations * math.sqrt(s.spread.value * (1 + 4 * LEARNING / (s.age - SETTLING + h)))
    if p.method == Method.GLRT:
        s.gust_level = signal / normal
    else:
        change.cusum(s.cusum, signal, normal, h)
        s.cusum.above = min(s.cusum.above, 2 * normal * p.rise_time)
        s.gust_level = s.cusum.above / (normal * p.rise_time)
    rising = s.gust_level > 1 and s.age > SETTLING + LEARNING
    s.calm_time = 0.0 if rising else s.calm_time + h
    s.gust = rising or (s.gust and s.calm_time < p.hold_time)
    change.mean(s.spread, min(signal**2, normal**2) if s.spread.count * h > 5 else signal**2, MEMORY / h)
