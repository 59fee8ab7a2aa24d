"""Set-points over time for the host's cable and structural controllers. They hold beyond the ends of their tables."""

from typing import Any

from rotorloop.blocks import table
from rotorloop.blocks.declare import Vector, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.table import Cursor

TIMES, CHANNELS = 64, 8


def _time() -> Any:
    return quantity(
        "s", low=0, high=1e9, capacity=TIMES, least=2, increasing=True, default=[0, 1], doc="Since the first call"
    )


def _channels(most: int) -> Any:
    return quantity(
        low=1,
        high=most,
        capacity=CHANNELS,
        least=1,
        whole=True,
        increasing=True,
        default=[1],
        doc="The host's control channels",
    )


def _table(unit: str, low: float, high: float, doc: str) -> Any:
    return quantity(unit, low=low, high=high, capacity=TIMES * CHANNELS, like=("time", "channels"), default=[], doc=doc)


@parameters
class Cables:
    """Lengths for MoorDyn's or SubDyn's controlled cables. A table has a row for each time, or one value for all."""

    enabled: bool = quantity(default=True, doc="Whether to write records 2601 to 2800")
    channels: Vector = _channels(100)
    time: Vector = _time()
    length: Vector = _table("m", -1e4, 1e4, "Change of each cable's length")


@parameters
class Structural:
    """Set-points for ServoDyn's structural controllers. A table has a row for each time, or one value for all."""

    enabled: bool = quantity(default=True, doc="Whether to write records 2801 to 3000")
    channels: Vector = _channels(8)
    time: Vector = _time()
    force_x: Vector = _table("N", -1e12, 1e12, "Force along the controller's x axis")
    force_y: Vector = _table("N", -1e12, 1e12, "The same along y")
    force_z: Vector = _table("N", -1e12, 1e12, "The same along z")
    stiffness: Vector = _table("N/m", 0, 1e12, "Stiffness on all axes; empty leaves the host's")
    damping: Vector = _table("N s/m", 0, 1e12, "Damping on all axes; empty leaves the host's")


@state
class SupportSeriesState:
    cables: Cursor
    structural: Cursor
    cables_moving: bool
    records_each: int  # of a structural channel in the host's array: 0 until asked, and -1 until it has answered


@kernel
def step(cables: Cables, structural: Structural, s: SupportSeriesState, time: float) -> None:
    table.locate(s.cables, cables.time, time)
    table.locate(s.structural, structural.time, time)
    s.cables_moving = cables.time.values[0] <= time < cables.time.values[cables.time.count - 1]


@kernel
def _ends(at: Cursor, values: Vector, width: int, column: int) -> tuple[float, float]:
    if values.count == 0:
        return 0.0, 0.0
    return values.values[at.index * width + column], values.values[(at.index + 1) * width + column]


@kernel
def read(at: Cursor, values: Vector, width: int, column: int) -> float:
    first, second = _ends(at, values, width, column)
    return first + at.fraction * (second - first)


@kernel
def cable_rate(p: Cables, s: SupportSeriesState, column: int) -> float:
    first, second = _ends(s.cables, p.length, p.channels.count, column)
    span: float = p.time.values[s.cables.index + 1] - p.time.values[s.cables.index]
    return (second - first) / span if s.cables_moving else 0.0
