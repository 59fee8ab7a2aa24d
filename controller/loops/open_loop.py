"""Demands from time series, in place of the loops'. They pass the limiters, and any stop overrides them."""

from typing import Any

from rotorloop.blocks import table
from rotorloop.blocks.declare import Vector, channel, parameters, quantity, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.table import Cursor

POINTS = 2000


def _series(unit: str, low: float, high: float, doc: str) -> Any:
    return quantity(unit, low=low, high=high, capacity=POINTS, like=("time",), default=[], doc=doc)


@parameters
class OpenLoop:
    """Series that replace demands from the first time to the last, linear in between. An empty one replaces nothing."""

    enabled: bool = quantity(default=True, doc="Whether to play the series")
    time: Vector = quantity(
        "s", low=0, high=1e9, capacity=POINTS, least=2, increasing=True, default=[0, 1], doc="Since the first call"
    )
    pitch: Vector = _series("deg", -90, 120, "Collective pitch")
    offset_1: Vector = _series("deg", -90, 90, "Pitch of blade 1 above that; any offset turns individual pitch off")
    offset_2: Vector = _series("deg", -90, 90, "The same for blade 2")
    offset_3: Vector = _series("deg", -90, 90, "The same for blade 3")
    torque: Vector = _series("N m", 0, 1e10, "Generator torque")
    yaw_rate: Vector = _series("deg/s", -30, 30, "Yaw rate")
    flap: Vector = _series("", -1e3, 1e3, "Angle of all flaps, where flaps.enabled")
    azimuth: Vector = _series(
        "deg", -1e9, 1e9, "Azimuth of blade 1, counted on through the turns; see [rotor_position]"
    )


@state
class OpenLoopState:
    cursor: Cursor
    open_loop_active: bool = channel("-", "1 while time series replace demands")


@kernel
def step(p: OpenLoop, s: OpenLoopState, time: float, allowed: bool) -> None:
    s.open_loop_active = allowed and p.time.values[0] <= time <= p.time.values[p.time.count - 1]
    table.locate(s.cursor, p.time, time)


@kernel
def gives(s: OpenLoopState, series: Vector) -> bool:
    if series.count == 0:
        return False
    seldom()
    return bool(s.open_loop_active)


@kernel
def value(s: OpenLoopState, series: Vector, otherwise: float) -> float:
    return table.read(s.cursor, series.values) if gives(s, series) else otherwise
