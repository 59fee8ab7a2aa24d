"""Ratings that change: over time, and with the wind. Their shares multiply those of the set-points."""

from typing import Any

from rotorloop.blocks import lag, table
from rotorloop.blocks.declare import Vector, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.table import Cursor
from rotorloop.loops.setpoints import MOST_POWER, MOST_SPEED

TIMES, WINDS = 500, 64
NO_PITCH = -90  # deg, which raises no least pitch


def _columns(axis: str, capacity: int) -> tuple[Any, Any, Any]:
    rules: dict[str, Any] = {"capacity": capacity, "like": (axis,)}
    return (
        quantity(low=0, high=MOST_POWER, default=[1], doc="Factor on setpoints.power at each", **rules),
        quantity(low=0, high=MOST_SPEED, default=[1], doc="Factor on setpoints.speed at each", **rules),
        quantity("deg", low=NO_PITCH, high=90, default=[NO_PITCH], doc="Least pitch at each", **rules),
    )


_OVER_TIME, _OVER_WIND = _columns("time", TIMES), _columns("wind", WINDS)


@parameters
class RatingSeries:
    """Ratings over time, linear in between and held beyond the ends. They change no faster than setpoints.rate."""

    enabled: bool = quantity(default=True, doc="Whether to follow the series")
    time: Vector = quantity(
        "s", low=0, high=1e9, capacity=TIMES, least=2, increasing=True, default=[0, 1], doc="Since the first call"
    )
    power: Vector = _OVER_TIME[0]
    speed: Vector = _OVER_TIME[1]
    least_pitch: Vector = _OVER_TIME[2]


@parameters
class SoftCutOut:
    """Ratings over the wind, so that the turbine runs on in a storm, with less power and speed."""

    enabled: bool = quantity(default=True, doc="Whether to follow the table")
    wind: Vector = quantity("m/s", low=0, high=200, capacity=WINDS, least=2, increasing=True, doc="Wind speeds")
    wind_time: float = quantity("s", low=0.001, high=1e4, default=30, doc="Time constant on the wind estimate")
    power: Vector = _OVER_WIND[0]
    speed: Vector = _OVER_WIND[1]
    least_pitch: Vector = _OVER_WIND[2]
    holds_speed: bool = quantity(
        default=False, doc="Whether the law tip_speed_ratio aims for this speed in light wind too, and not its ratio"
    )


@state
class RatingsState:
    in_time: Cursor
    in_wind: Cursor
    wind: Lag
    power: float
    speed: float
    least_pitch: float
    rating_wind: float = channel("m/s", "Wind at which the soft cut-out's table is read")


@kernel
def start(p: SoftCutOut, s: RatingsState, wind: float, dt: float) -> None:
    if p.enabled:
        lag.start(s.wind, p.wind_time, dt, wind)


@kernel
def _apply(s: RatingsState, at: Cursor, power: Vector, speed: Vector, least_pitch: Vector) -> None:
    s.power *= table.read(at, power.values)
    s.speed *= table.read(at, speed.values)
    s.least_pitch = max(s.least_pitch, table.read(at, least_pitch.values))


@kernel
def step(series: RatingSeries, soft: SoftCutOut, s: RatingsState, time: float, wind: float) -> None:
    s.power, s.speed, s.least_pitch = 1.0, 1.0, float(NO_PITCH)
    if series.enabled:
        table.locate(s.in_time, series.time, time)
        _apply(s, s.in_time, series.power, series.speed, series.least_pitch)
    if soft.enabled:
        s.rating_wind = lag.step(s.wind, wind)
        table.locate(s.in_wind, soft.wind, s.rating_wind)
        _apply(s, s.in_wind, soft.power, soft.speed, soft.least_pitch)
