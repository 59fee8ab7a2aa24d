"""The least collective pitch: the best for power in light wind, and more near rated to shave the peak of thrust."""

from enum import IntEnum

from rotorloop.blocks import lag, table
from rotorloop.blocks.declare import Vector, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.table import Cursor

POINTS = 48


class Source(IntEnum):
    WIND = 0
    POWER = 1


@parameters
class MinPitch:
    """Peak shaving. When it is off, the least collective pitch is the actuator's."""

    enabled: bool = quantity(default=True, doc="Whether to raise the least pitch by a table")
    source: Source = quantity(
        default="wind", doc="The table in use. Without the wind estimator it is always that of power"
    )
    wind_time: float = quantity("s", low=0.001, high=100, default=2, doc="Time constant on the wind estimate")
    gust_margin: float = quantity(
        "m/s", low=0, high=100, default=100, doc="Most by which that wind may trail the blades' in a sharp gust"
    )
    wind: Vector = quantity("m/s", low=0, high=100, capacity=POINTS, least=2, increasing=True, doc="Wind speeds")
    by_wind: Vector = quantity("deg", low=-90, high=90, capacity=POINTS, like=("wind",), doc="Least pitch at each")
    power: Vector = quantity(low=0, high=2, capacity=POINTS, least=2, increasing=True, doc="Shares of rated power")
    by_power: Vector = quantity("deg", low=-90, high=90, capacity=POINTS, like=("power",), doc="Least pitch at each")


@state
class MinPitchState:
    wind: Lag
    cursor: Cursor
    least_pitch: float = channel("rad", "Least collective pitch")


@kernel
def start(p: MinPitch, s: MinPitchState, wind: float, dt: float) -> None:
    lag.start(s.wind, p.wind_time, dt, wind)


@kernel
def step(
    p: MinPitch, s: MinPitchState, wind_known: bool, wind: float, power_share: float, stop: float, felt: float = 0.0
) -> float:
    """Return the least pitch, which is never below the actuator's `stop`. `felt` is the blades' own wind."""
    least = stop
    if p.enabled and wind_known and p.source == Source.WIND:
        s.wind.output = max(lag.step(s.wind, wind), felt - p.gust_margin)
        table.locate(s.cursor, p.wind, s.wind.output)
        least = table.read(s.cursor, p.by_wind.values)
    elif p.enabled:
        table.locate(s.cursor, p.power, power_share)
        least = table.read(s.cursor, p.by_power.values)
    s.least_pitch = max(least, stop)
    return s.least_pitch
