"""The turbine's ratings, and its operating modes as one table of transitions (Kanev et al., ch. 17 and 18)."""

from enum import IntEnum, IntFlag, auto

import numpy as np
from numpy.typing import NDArray

from rotorloop.blocks import lag
from rotorloop.blocks.declare import channel, parameters, quantity, state
from rotorloop.blocks.hints import seldom, unsigned
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag


class Mode(IntEnum):
    PRODUCTION = 0
    DERATED = 1
    EXTREME_EVENT = 2
    START_UP = 3
    IDLING = 4
    SHUTDOWN = 5
    STORM_STOP = 6
    PARKED = 7


class When(IntFlag):
    ALWAYS = 0
    TRIPPED = auto()  # a trip or a severe fault; it latches
    STOP_ASKED = auto()
    BLIND = auto()  # no speed is measured
    STORM = auto()
    GUST = auto()
    DERATING = auto()
    CALM = auto()
    WINDY = auto()  # enough to start
    UP_TO_SPEED = auto()
    AT_REST = auto()  # feathering is demanded, and the rotor is measured to be slow


M, W = Mode, When
GENERATING = (M.PRODUCTION, M.DERATED, M.EXTREME_EVENT, M.START_UP)
STOP = W.TRIPPED | W.STOP_ASKED | W.BLIND

# fmt: off
TRANSITIONS = (  # the first row that fits is taken
    # from                        if any of        and none of      to
    ((*GENERATING, M.IDLING),     STOP,            W.ALWAYS,        M.SHUTDOWN),
    ((*GENERATING, M.IDLING),     W.STORM,         W.ALWAYS,        M.STORM_STOP),
    ((M.PRODUCTION, M.DERATED),   W.GUST,          W.ALWAYS,        M.EXTREME_EVENT),
    ((M.EXTREME_EVENT,),          W.ALWAYS,        W.GUST,          M.PRODUCTION),
    ((M.PRODUCTION,),             W.DERATING,      W.ALWAYS,        M.DERATED),
    ((M.DERATED,),                W.ALWAYS,        W.DERATING,      M.PRODUCTION),
    (GENERATING,                  W.CALM,          W.WINDY,         M.IDLING),
    ((M.SHUTDOWN,),               W.AT_REST,       W.ALWAYS,        M.PARKED),
    ((M.STORM_STOP,),             W.TRIPPED,       W.ALWAYS,        M.SHUTDOWN),
    ((M.STORM_STOP,),             W.AT_REST,       W.STORM,         M.PARKED),
    ((M.PARKED,),                 W.ALWAYS,        STOP | W.STORM,  M.IDLING),
    ((M.IDLING,),                 W.WINDY,         W.ALWAYS,        M.START_UP),
    ((M.START_UP,),               W.UP_TO_SPEED,   W.ALWAYS,        M.PRODUCTION),
)
# fmt: on


def _tabulate() -> NDArray[np.uint8]:
    """Return the next mode for each mode and each set of conditions."""
    when = np.arange(1 << len(When))
    table = np.array([np.full_like(when, mode) for mode in Mode], np.uint8)
    for modes, any_of, none_of, to in reversed(TRANSITIONS):
        fits = ((when & any_of.value != 0) | (not any_of)) & (when & none_of.value == 0)
        table[np.ix_(modes, fits)] = to
    return table


_NEXT_MODE = _tabulate()
_MODES = len(Mode)
TRIPPED, STOP_ASKED, BLIND, STORM, GUST, DERATING, CALM, WINDY, UP_TO_SPEED, AT_REST = (int(flag) for flag in When)
TRIP_TIME = 0.3  # s for which both speeds must show an overspeed
MARGIN = 1.02  # so that a wind of just the cut-in or the cut-out is still one to run in
WATCH_TIME, WATCH_DOUBT = 30.0, 0.4  # a mean over less than this time, in s, may be too low by up to this share


@parameters
class Ratings:
    """The turbine that this file was tuned for."""

    rated_power: float = quantity("W", low=1, high=1e9, doc="Rated electrical power")
    rated_speed: float = quantity("rpm", low=0.1, high=1e3, doc="Rated rotor speed")
    gear_ratio: float = quantity(low=0.1, high=1e3, doc="Generator speed over rotor speed")
    generator_efficiency: float = quantity(low=0.1, high=1, doc="Electrical power over the generator's shaft power")
    gearbox_efficiency: float = quantity(low=0.1, high=1, doc="The generator's shaft power over the rotor's")
    rotor_radius: float = quantity("m", low=0.1, high=1e3, doc="Distance from the rotor's apex to a blade tip")
    blades: int = quantity(low=2, high=3, default=3, doc="Number of blades")


@parameters
class Supervisor:
    """When the turbine starts and stops. Winds are those of the host's anemometer, or the estimate if it gives none."""

    start_time: float = quantity("s", low=0, high=1e9, default=0, doc="A parked turbine stays so until this time")
    stop_time: float = quantity("s", low=0, high=1e9, default=1e9, doc="Time of a normal stop")
    emergency_time: float = quantity("s", low=0, high=1e9, default=1e9, doc="Time of an emergency stop")
    start_ramp: float = quantity("s", low=1, high=1e4, default=60, doc="Time in which a start's speed reference rises")
    idle_pitch: float = quantity("deg", low=0, high=120, default=45, doc="Pitch while it waits for wind")
    cut_in_wind: float = quantity(
        "m/s", low=0, high=50, default=3, doc="Mean wind to start at; it idles below 2/3 of it"
    )
    cut_out_wind: float = quantity("m/s", low=1, high=200, default=25, doc="Highest mean wind that it starts in")
    cut_out_time: float = quantity(
        "s", low=0, high=1e4, default=0, doc="Time constant of a slower mean that stops it above that; 0 for none"
    )
    storm_wind: float = quantity("m/s", low=1, high=200, default=31, doc="Mean wind at which it stops")
    restart_wind: float = quantity("m/s", low=0, high=200, default=22, below="storm_wind", doc="And starts again")
    wind_time: float = quantity("s", low=0.1, high=1e4, default=100, doc="Time constant of that mean")
    overspeed_trip: float = quantity(low=1, high=10, default=1.25, doc="Share of rated speed that trips, for good")
    yaw_trip: float = quantity("deg", low=1, high=180, default=60, doc="Mean yaw error that trips, for good")
    blind_time: float = quantity("s", low=0, high=60, default=1, doc="Time without any speed after which it stops")


@state
class SupervisorState:
    mode: int = channel(
        "-", "0 production, 1 derated, 2 extreme event, 3 start-up, 4 idling, 5 shutdown, 6 storm stop, 7 parked"
    )
    entered: bool  # whether that mode began in this step
    wind: Lag
    storm: bool
    blind_steps: int
    overspeed_armed: bool
    overspeed_time: float
    overspeed_tripped: bool
    yaw_tripped: bool
    emergency: bool
    slow_wind: float
    watching: bool  # whether it began parked, and its mean wind is still that of all samples so far


@kernel
def start(p: Supervisor, s: SupervisorState, parked: bool, wind: float, dt: float) -> None:
    """One sample of a turbulent wind is no mean, so a running turbine's mean starts inside its limits if it may be."""
    s.mode, s.watching = Mode.PARKED.value if parked else Mode.PRODUCTION.value, parked
    running = max(min(max(wind, p.cut_in_wind), p.restart_wind), 0.6 * wind)
    lag.start(s.wind, p.wind_time, dt, wind if parked else running)
    s.slow_wind = min(wind, p.restart_wind)


@kernel
def watch_trips(
    p: Supervisor, s: SupervisorState, speed_share: float, yaw_error: float, recovering: bool, dt: float
) -> None:
    """`speed_share` is the lower of the two speeds, over rated. An overspeed passes while the turbine is `recovering`
    from the state that the host began in.
    """
    if not (s.overspeed_armed or recovering):
        seldom()
        s.overspeed_armed = True
    if speed_share > p.overspeed_trip and s.overspeed_armed:
        seldom()
        s.overspeed_time += dt
        s.overspeed_tripped |= s.overspeed_time > TRIP_TIME
    else:
        s.overspeed_time = 0.0
    if abs(yaw_error) > p.yaw_trip:
        seldom()
        s.yaw_tripped |= s.mode <= Mode.EXTREME_EVENT and speed_share > 0.5


@kernel
def ask_emergency_stop(s: SupervisorState) -> None:
    s.emergency = True


@kernel
def _watch_wind(p: Supervisor, s: SupervisorState, wind: float, time: float, ready: bool, dt: float) -> bool:
    """Update the means and `storm`. Return whether it is too soon to tell that a turbine that is `ready` may start."""
    if s.watching:
        seldom()
        s.watching = time < p.wind_time
        if s.watching:
            s.wind.output += (dt / time - s.wind.share) * (wind - s.wind.output)
    mean, highest = lag.step(s.wind, wind), max(MARGIN * p.cut_out_wind, p.restart_wind)
    if s.watching and s.mode == Mode.PARKED and time < WATCH_TIME:
        seldom()
        return mean * (1 + WATCH_DOUBT * (1 - time / WATCH_TIME)) > highest
    if p.cut_out_time > 0:
        s.slow_wind += min(dt / p.cut_out_time, 1.0) * (wind - s.slow_wind)
    if s.storm:
        seldom()
        s.storm, s.slow_wind = mean > p.restart_wind, min(s.slow_wind, p.restart_wind)
    else:
        s.storm = mean > (min(highest, p.storm_wind) if ready else p.storm_wind) or s.slow_wind > highest
    return False


@kernel
def step(p: Supervisor, s: SupervisorState, when: int, time: float, wind: float, blind: bool, dt: float) -> None:
    """`when` holds the conditions that other parts have found; those of time, wind and the trips are added here."""
    s.blind_steps = s.blind_steps + 1 if blind else 0
    if time >= p.emergency_time:
        seldom()
        s.emergency = True
    if s.overspeed_tripped or s.yaw_tripped or s.emergency:
        seldom()
        when |= TRIPPED
    if time >= p.stop_time or (time < p.start_time and s.mode == Mode.PARKED):
        seldom()
        when |= STOP_ASKED
    if s.blind_steps * dt > p.blind_time:
        seldom()
        when |= BLIND
    ready = False
    if s.mode > Mode.START_UP:
        seldom()
        ready = s.mode in (Mode.PARKED.value, Mode.IDLING.value) and not when & (TRIPPED | STOP_ASKED)
    if _watch_wind(p, s, wind, time, ready, dt):
        when |= STOP_ASKED
    mean = s.wind.output
    if s.storm:
        seldom()
        when |= STORM
    if MARGIN * mean >= p.cut_in_wind:
        when |= WINDY
    elif mean < p.cut_in_wind * (2 / 3):
        seldom()
        when |= CALM
    mode = _NEXT_MODE[s.mode % _MODES, unsigned(when)]
    s.mode, s.entered = mode, mode != s.mode
