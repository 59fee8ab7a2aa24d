"""Stopping the rotor (Kanev et al., ch. 12), in four ways. All brake with the generator while there is a grid.

    conventional    feather at the largest rate
    filtered        the same rate behind a low-pass filter, so as not to ring the tower
    closed_loop     the speed loop follows a reference that falls to zero
    predictive      the rates of `predictive_stop`

The last two hand over to the filtered one for the final feathering, and whenever they cannot be trusted.
"""

import math
from enum import IntEnum

from rotorloop.blocks.declare import channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp
from rotorloop.loops import predictive_stop
from rotorloop.loops.predictive_stop import PredictiveStop, PredictiveStopState

IMPROVEMENTS = 2  # of the plan in each of its stages, and twice as many in the first


class Method(IntEnum):
    CONVENTIONAL = 0
    FILTERED = 1
    CLOSED_LOOP = 2
    PREDICTIVE = 3


@parameters
class Shutdown:
    """How the rotor is stopped."""

    method: Method = quantity(default="predictive", doc="The way to stop")
    filter_time: float = quantity("s", low=0.01, high=100, default=1.5, doc="Time constant of the filtered way")
    ramp_time: float = quantity("s", low=1, high=1e3, default=25, doc="Time in which the closed loop's reference falls")
    final_speed: float = quantity(low=0, high=1, default=0.25, doc="Share of rated speed at which feathering begins")
    longest: float = quantity("s", low=0, high=1e3, default=60, doc="Time after which it begins at any speed")


@state
class ShutdownState:
    predictor: PredictiveStopState
    time: float
    next_plan: float
    demand: float
    rate: float
    stop_method: int = channel("-", "While stopping: 0 conventional, 1 filtered, 2 closed loop, 3 predictive")
    owed: int  # improvements of the plan


@kernel
def begin(p: Shutdown, s: ShutdownState, pitch: float, rate: float) -> None:
    s.time = s.next_plan = 0.0
    s.demand, s.rate, s.stop_method = pitch, max(rate, 0.0), p.method


@kernel
def start(s: ShutdownState, pitch: float) -> None:
    s.demand = pitch


@kernel
def hurry(s: ShutdownState, rate: float) -> None:
    """Be at this rate at once."""
    s.rate = rate


@kernel
def creep(s: ShutdownState, goal: float, move: float) -> float:
    """Move the pitch of a parked or idling rotor towards `goal`, and return it."""
    s.demand += clamp(goal - s.demand, -move, move)
    return s.demand


@kernel
def feather(s: ShutdownState, rate: float, max_pitch: float, dt: float) -> float:
    """Pitch at a rate that is given, and return the pitch. `step` can go on from there."""
    s.rate, s.demand = rate, min(s.demand + rate * dt, max_pitch)
    return s.demand


@kernel
def _plan(model: PredictiveStop, s: ShutdownState) -> None:
    """Improve the plan once, if that is owed, and act on it at once. So no step does more, and none waits."""
    if s.time == 0:
        predictive_stop.begin(s.predictor)
        s.owed = IMPROVEMENTS
    if s.time >= s.next_plan:
        s.next_plan += model.stage
        s.owed = min(s.owed + IMPROVEMENTS, 2 * IMPROVEMENTS)
    if s.owed <= 0:
        return
    s.owed -= 1
    s.predictor.now.time, s.predictor.now.demand = s.time, s.demand
    rate = predictive_stop.improve(model, s.predictor)
    if math.isfinite(rate):
        s.rate = rate
    else:
        s.stop_method = Method.FILTERED.value


@kernel
def step(p: Shutdown, model: PredictiveStop, s: ShutdownState, speed_loop: float, trusted: bool, dt: float) -> float:
    """Return the collective pitch. `s.predictor.now` must be up to date. `speed_loop` is what that loop asks for."""
    now = s.predictor.now
    finishing = now.speed < p.final_speed * now.rated_speed or s.time > p.longest or not trusted
    if s.stop_method > Method.FILTERED and (finishing or (s.stop_method == Method.PREDICTIVE and not model.enabled)):
        s.stop_method = Method.FILTERED.value
    if s.stop_method == Method.PREDICTIVE:
        _plan(model, s)
    if s.stop_method == Method.CONVENTIONAL:
        s.rate = now.max_rate
    elif s.stop_method == Method.FILTERED:
        s.rate += min(dt / p.filter_time, 1.0) * (now.max_rate - s.rate)
    s.time += dt
    if s.stop_method == Method.CLOSED_LOOP:
        s.demand = speed_loop
    else:
        s.demand = min(s.demand + s.rate * dt, now.max_pitch)
    return s.demand
