"""Recognition of an extreme gust from the blades' wind and its turn (Kanev et al., section 8.4.3 and ch. 9).

The residual is the wind less that of one blade passage before, which takes out the tower's shadow without delay. The
paper sums a test for each blade. A gust is the same on all three and an eddy is not, so here their mean is tested. What
differs between them tells the turn, together with the vane, and a turn lowers the bar that the rise must pass.

The paper's thresholds are fixed. But the first two seconds of the standard's gust are no more than class A turbulence
does every few minutes, so no fixed threshold is both quick and quiet. Here they scale with the turbulence that has been
seen, and there are two. From the lower one on, `urge` grows, and the blades begin to pitch: a false start costs a
little fatigue. At the higher one the gust is recognised, and the host is told.
"""

import math
from enum import IntEnum

from rotorloop.blocks import change
from rotorloop.blocks.change import WINDOW, Cusum, Glrt, Mean
from rotorloop.blocks.declare import Array, Vector, array, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp, smooth_step, steps_in, wrap

PERIOD = 0.1
SETTLING, LEARNING, MEMORY = 15.0, 15.0, 600.0  # s: before the turbulence is measured, then before a test, and kept
POINTS, HISTORY = 16, 64
QUICK_TURN, SLOW_TURN = 0.2, 3.0  # s; a turn is the difference of a direction behind these two lags
LEAST_SWINGS = math.radians(0.25), math.radians(0.6)  # the deviations of the vane's and the blades' turn, at least
USUAL_TURN, CLEAR_TURN = 0.8, 4.0  # in deviations: the mean size of a turn, and one that leaves no doubt
STEADY, ROUGH = 0.003, 0.006  # mean size of the residual over the wind; class C has 0.013
URGE_WIDTH = 0.75  # deviations on either side of `early_deviations`


class Method(IntEnum):
    CUSUM = 0
    GLRT = 1


class Response(IntEnum):
    LEAST_PITCH = 0
    RAMP = 1


@parameters
class Events:
    """Recognises an extreme gust, and pitches for it before the rotor speeds up. It needs the blade-wind observer."""

    enabled: bool = quantity(default=True, doc="Whether to watch for gusts")
    method: Method = quantity(default="cusum", doc="The test. The glrt one is patented: see the manual")
    response: Response = quantity(
        default="least_pitch",
        doc="Whether the pitch that the wind needs is a floor, or a goal to ramp to",
    )
    deviations: float = quantity(low=0.5, high=100, doc="Rise that is still turbulence, in deviations of that rise")
    early_deviations: float = quantity(low=1, high=100, default=100, doc="Rise at which the ramp has half its rate")
    turn_weight: float = quantity(
        low=0, high=1, default=0, doc="Deviations of rise that one deviation of turn is worth"
    )
    least_wind: float = quantity("m/s", low=0, high=100, default=0, doc="Coming wind below which nothing is a gust")
    least_rise: float = quantity("m/s", low=0.01, high=50, default=0.15, doc="Rise that is never a gust")
    steady_rise: float = quantity(
        "m/s", low=0, high=50, default=0, doc="The same in a steady wind, as for a test's steps"
    )
    turning_rise: float = quantity("m/s", low=0, high=50, default=0, doc="The same in a steady wind that turns")
    rise_time: float = quantity("s", low=0.001, high=100, default=0.1, doc="Threshold, as a time at twice that rise")
    smoothing: float = quantity("s", low=0, high=10, default=0, doc="Time constant on the rise")
    estimate_share: float = quantity(low=0, high=1, default=0, doc="Weight of the rotor's estimate beside the blades'")
    doubt_time: float = quantity(
        "s",
        low=0,
        high=1e3,
        default=60,
        doc="Time of watching after which the turbulence's variance still counts twice",
    )
    lead_time: float = quantity("s", low=0, high=10, doc="Time by which the pitch anticipates the wind")
    near: float = quantity("deg", low=0, high=45, default=0, doc="Distance from its goal at which the ramp ends")
    torque: float = quantity(low=0, high=2, default=1, doc="Least torque once a ramp's gust is certain, over rated")
    hold_time: float = quantity("s", low=0, high=1e3, default=3, doc="Time after the last rise until the hand-back")
    wind: Vector = quantity("m/s", low=0, high=100, capacity=POINTS, least=2, increasing=True, doc="Wind speeds")
    pitch: Vector = quantity(
        "deg", low=-90, high=90, capacity=POINTS, like=("wind",), doc="Pitch for rated power there"
    )


@state
class Swing:
    """A direction, and how much it usually turns."""

    quick: float
    slow: float
    spread: Mean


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
    wind: float  # smoothed, like the residual
    residual: float
    roughness: Mean
    swings: list[Swing] = array(2)  # of the vane, and of the blades' misalignment
    urge: float  # from 0 in turbulence to 1 in a gust
    followed: float  # the vane's direction, as far as `turn_to_follow` has told it


@kernel
def start(s: GustState, dt: float) -> None:
    s.steps = steps_in(PERIOD, dt)
    for i in range(WINDOW):
        s.signature[i] = ((i + 1) / WINDOW) ** 2  # as 1 - cos starts, up to 1 m/s
    change.scale_signature(s.signature, WINDOW)


@kernel
def is_due(s: GustState) -> bool:
    """Count a step of the host."""
    s.phase = s.phase + 1 if s.phase + 1 < s.steps else 0
    return s.phase == 0


@kernel
def _forget(s: GustState, wind: float, directions: tuple[float, float]) -> None:
    s.spread.count = s.roughness.count = s.cusum.above = s.gust_level = s.gust_rise = s.residual = s.urge = 0.0
    s.gust, s.wind = False, wind
    for i in range(2):
        s.swings[i].quick = s.swings[i].slow = directions[i]
        s.swings[i].spread.count = 0.0


@kernel
def _learn(spread: Mean, value: float, most: float, h: float) -> None:
    """Once there is something to go by, a gust adds no more to the variance than turbulence would."""
    change.mean(spread, min(value**2, most**2) if spread.count * h > 5 else value**2, MEMORY / h)


@kernel
def _turn(s: Swing, direction: float, least: float, h: float) -> float:
    """Return the recent turn, in deviations."""
    s.quick = wrap(s.quick + h / (h + QUICK_TURN) * wrap(direction - s.quick))
    s.slow = wrap(s.slow + h / (h + SLOW_TURN) * wrap(direction - s.slow))
    turn, deviation = wrap(s.quick - s.slow), max(math.sqrt(s.spread.value), least)
    _learn(s.spread, turn, CLEAR_TURN * deviation, h)
    return turn / deviation


@kernel
def _rise(p: Events, s: GustState, wind: float, rotor_speed: float, h: float) -> float:
    """Return the residual."""
    back = clamp(2 * math.pi / (3 * rotor_speed * h), 1.0, HISTORY - 2.0)
    later, earlier = s.history[(s.newest - int(back)) % HISTORY], s.history[(s.newest - int(back) - 1) % HISTORY]
    share = h / (h + p.smoothing)
    s.wind += share * (wind - s.wind)
    before: float = later + (back - int(back)) * (earlier - later)
    s.residual += share * (wind - before - s.residual)
    s.gust_rise = s.residual / (back * h)
    return s.residual


@kernel
def _floor(p: Events, s: GustState, turn: float, h: float) -> float:
    """Beside a steady wind any step is extreme. Return the rise up to which it is left to the speed loop."""
    roughness = change.mean(s.roughness, min(abs(s.residual) / max(s.wind, 1.0), 4 * ROUGH), MEMORY / h)
    rise = p.steady_rise + smooth_step(turn, 0.5 * CLEAR_TURN, CLEAR_TURN) * (p.turning_rise - p.steady_rise)
    return rise * (1 - smooth_step(roughness, STEADY, ROUGH))


@kernel
def _test(p: Events, s: GustState, signal: float, normal: float, h: float) -> float:
    """Return the test's statistic over its threshold."""
    if p.method == Method.GLRT:
        return signal / normal
    change.cusum(s.cusum, signal, normal, h)
    s.cusum.above = min(s.cusum.above, 2 * normal * p.rise_time)
    return s.cusum.above / (normal * p.rise_time)


@kernel
def coming_wind(p: Events, s: GustState) -> float:
    return max(s.wind + p.lead_time * s.gust_rise, 0.0)


@kernel
def step(
    p: Events, s: GustState, wind: float, directions: tuple[float, float], rotor_speed: float, valid: bool, h: float
) -> None:
    """Call it when it is due, after `h`. `directions` are the wind's by the vane, and the blades' misalignment."""
    s.age = min(s.age + h, MEMORY) if valid else 0.0
    s.newest = (s.newest + 1) % HISTORY
    s.history[s.newest] = wind
    if s.age < SETTLING:
        _forget(s, wind, directions)
        return
    signal = _rise(p, s, wind, rotor_speed, h)
    if p.method == Method.GLRT:
        signal = change.glrt(s.window, signal, s.signature, WINDOW)
    by_vane = _turn(s.swings[0], directions[0], LEAST_SWINGS[0], h)
    by_blades = _turn(s.swings[1], directions[1], LEAST_SWINGS[1], h)
    turn = min(abs(by_vane + by_blades) * math.sqrt(0.5), CLEAR_TURN)

    deviation = math.sqrt(s.spread.value * (1 + p.doubt_time / (s.age - SETTLING + h)))
    base = p.least_rise - p.turn_weight * (turn - USUAL_TURN) * deviation
    floor = max(_floor(p, s, turn, h), p.least_rise)
    normal = max(base + p.deviations * deviation, floor)
    s.gust_level = _test(p, s, signal, normal, h)
    armed = s.age > SETTLING + LEARNING and coming_wind(p, s) >= p.least_wind
    rising = armed and s.gust_level > 1
    s.calm_time = 0.0 if rising else s.calm_time + h
    s.gust = rising or (s.gust and s.calm_time < p.hold_time)

    wary = max(base + (p.early_deviations - URGE_WIDTH) * deviation, floor)
    sure = wary + max(2 * URGE_WIDTH * deviation, p.least_rise)
    s.urge = 1.0 if s.gust else smooth_step(signal, wary, sure) if armed else 0.0
    _learn(s.spread, signal, p.least_rise + p.deviations * deviation, h)


@kernel
def turn_to_follow(s: GustState, direction: float) -> float:
    """Return how far the wind has turned since the last call. Only in a gust does the vane tell that for the rotor."""
    if not s.gust:
        s.followed = s.swings[0].slow
        return 0.0
    turn, s.followed = wrap(direction - s.followed), direction
    return turn
