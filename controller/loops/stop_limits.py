"""Limits on the mean pitch, yaw error and speed. Beyond any, the turbine makes a normal stop, for good."""

from typing import Any

from rotorloop.blocks import lag
from rotorloop.blocks.declare import parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import wrap

PITCH, YAW_ERROR, SPEED = 1, 2, 4  # the bits of `passed`


def _time(of: str) -> Any:
    return quantity("s", low=0.001, high=1e4, default=2, doc=f"Time constant on {of}")


@parameters
class StopLimits:
    """Limits beyond which the turbine makes a normal stop, for good. At its default, a limit is never passed."""

    enabled: bool = quantity(default=True, doc="Whether to watch them")
    from_time: float = quantity("s", low=0, high=1e9, default=0, doc="None counts before this time")
    pitch: float = quantity("deg", low=0, high=180, default=180, doc="Collective pitch; it does not count in a start")
    pitch_time: float = _time("the pitch")
    yaw_error: float = quantity("deg", low=0, high=180, default=180, doc="Yaw error, either way")
    yaw_error_time: float = _time("the yaw error")
    speed: float = quantity(low=0, high=10, default=10, doc="Share of rated speed")
    speed_time: float = _time("the speed")


@state
class StopLimitsState:
    pitch: Lag
    yaw_error: Lag
    speed: Lag
    passed: int


@kernel
def start(p: StopLimits, s: StopLimitsState, pitch: float, yaw_error: float, speed_share: float, dt: float) -> None:
    lag.start(s.pitch, p.pitch_time, dt, pitch)
    lag.start(s.yaw_error, p.yaw_error_time, dt, yaw_error)
    lag.start(s.speed, p.speed_time, dt, speed_share)


@kernel
def step(p: StopLimits, s: StopLimitsState, pitch: float, yaw_error: float, speed_share: float, watched: int) -> None:
    """`watched` has a bit for each limit that counts now."""
    beyond = 0
    if lag.step(s.pitch, pitch) > p.pitch:
        beyond |= PITCH
    s.yaw_error.output = wrap(lag.step(s.yaw_error, s.yaw_error.output + wrap(yaw_error - s.yaw_error.output)))
    if abs(s.yaw_error.output) > p.yaw_error:
        beyond |= YAW_ERROR
    if lag.step(s.speed, speed_share) > p.speed:
        beyond |= SPEED
    s.passed |= beyond & watched
