"""Yaw: by the drive, with a dead band; and by individual pitch once the drive has failed (Kanev et al., ch. 7)."""

import math

from rotorloop.blocks import lag
from rotorloop.blocks.declare import channel, parameters, quantity, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import clamp, wrap

IGNORED_TURN = math.radians(5)


@parameters
class Yaw:
    """Turns the nacelle into the wind through the host's yaw-rate demand."""

    enabled: bool = quantity(default=True, doc="Whether to demand a yaw rate")
    dead_band: float = quantity("deg", low=0, high=90, default=8, doc="Mean error at which the drive starts")
    time: float = quantity("s", low=0.01, high=1e4, default=30, doc="Time constant on the wind's direction")
    rate: float = quantity("deg/s", low=0.001, high=30, default=0.5, doc="Rate at which it turns")
    offset: float = quantity("deg", low=-60, high=60, default=0, doc="Yaw error to aim for, as for wake steering")


@parameters
class PitchYaw:
    """Holds a free nacelle in the wind through the yaw moment that 1p pitch aims for."""

    enabled: bool = quantity(default=True, doc="Whether to. If not, a failed yaw motor stops the turbine")
    stiffness: float = quantity("N m/rad", low=0, high=1e13, doc="Amplitude of blade moment for a yaw error")
    damping: float = quantity("N m s/rad", low=0, high=1e14, doc="The same for the nacelle's rate")
    max_moment: float = quantity("N m", low=0, high=1e12, doc="Largest amplitude to ask for")
    room: float = quantity("deg", low=0, high=20, default=3, doc="Collective pitch kept above the stop meanwhile")


@state
class YawState:
    error: Lag
    quick_error: Lag
    rate: Lag
    heading: float
    turning: float
    mean_yaw_error: float = channel("rad", "Filtered direction of the wind from the nacelle")
    yaw_moment_demand: float = channel("N m", "Amplitude of blade moment with sin(azimuth) that yaws the rotor")
    unanswered: float  # the turn that has been asked for since the nacelle last made one
    answered_at: float


@kernel
def start(p: Yaw, s: YawState, error: float, heading: float, dt: float) -> None:
    lag.start(s.error, p.time, dt, error)
    lag.start(s.quick_error, 1.0, dt, error)
    lag.start(s.rate, 0.2, dt, 0.0)
    s.heading = heading


@kernel
def is_ignored(s: YawState, demand: float, dt: float) -> bool:
    """Whether the nacelle stands although a turn is asked for. Call it after `step`."""
    s.unanswered += abs(demand) * dt
    if abs(wrap(s.heading - s.answered_at)) > 0.2 * IGNORED_TURN:
        s.unanswered, s.answered_at = 0.0, s.heading
    return s.unanswered > IGNORED_TURN


@kernel
def with_added(p: Yaw, rate: float, added: float, failed: bool) -> float:
    return clamp(rate + added, -p.rate, p.rate) if p.enabled and not failed else rate


@kernel
def step(
    p: Yaw, by_pitch: PitchYaw, s: YawState, error: float, heading: float, steer: float, failed: bool, dt: float
) -> float:
    """Return the yaw rate. The filters work on the wind's direction, so the nacelle's turn reaches them at once.

    `steer` adds to the yaw error that is aimed for.
    """
    turned, s.heading = wrap(heading - s.heading), heading
    s.error.output -= turned
    s.quick_error.output -= turned
    s.mean_yaw_error = lag.step(s.error, s.error.output + wrap(error - s.error.output))
    quick, rate = lag.step(s.quick_error, error) - p.offset - steer, lag.step(s.rate, turned / dt)
    if failed and by_pitch.enabled:
        seldom()
        wanted = by_pitch.stiffness * quick - by_pitch.damping * rate
        s.yaw_moment_demand = clamp(wanted, -by_pitch.max_moment, by_pitch.max_moment)
    off = wrap(s.mean_yaw_error - p.offset - steer)
    if failed or not p.enabled or off * s.turning < 0:
        s.turning = 0.0
    elif abs(off) > p.dead_band:
        s.turning = math.copysign(p.rate, off)
    return s.turning
