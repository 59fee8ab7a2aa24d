"""The least collective pitch: the best for power in light wind, and more near rated to shave the peak of thrust.

A peak does fatigue damage by how far it stands above the lows around it, and those are deeper in a high mean wind.
There, peaks are also rare and so cheap to shave. Hence the table is read ahead of the wind, by a distance that depends
on the mean wind and vanishes in a smooth one.
"""

from enum import IntEnum

from rotorloop.blocks import lag, table
from rotorloop.blocks.declare import Vector, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import smooth_step
from rotorloop.blocks.table import Cursor

POINTS, MEAN_POINTS = 64, 12
LARGEST_EDDY = 0.06  # of the wind, so that one step does not pass for turbulence
EDDY_TIME = 5.0  # s; the wind's roughness is its mean distance from its own mean over this time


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
    mean_wind: Vector = quantity(
        "m/s", low=0, high=100, capacity=MEAN_POINTS, least=2, increasing=True, default=[0, 100], doc="Mean winds"
    )
    ahead: Vector = quantity(
        "m/s", low=0, high=20, capacity=MEAN_POINTS, like=("mean_wind",), default=[0],
        doc="At each, how far ahead of the wind its table is read as well",
    )  # fmt: skip
    mean_time: float = quantity("s", low=1, high=1e4, default=300, doc="Time over which the mean wind is taken")
    roughness: float = quantity(
        low=1e-4, high=1, default=0.016, doc="Roughness of the wind, over its mean, from which that is done in full"
    )


@state
class MinPitchState:
    wind: Lag
    cursor: Cursor
    ahead_cursor: Cursor
    mean_cursor: Cursor
    age: float  # of the means, which weigh all of a short past alike
    mean_wind: float
    eddy: float
    roughness: float
    wind_ahead: float
    least_pitch: float = channel("rad", "Least collective pitch")


@kernel
def start(p: MinPitch, s: MinPitchState, wind: float, dt: float) -> None:
    lag.start(s.wind, p.wind_time, dt, wind)


@kernel
def watch(p: MinPitch, s: MinPitchState, wind: float, dt: float) -> None:
    """Follow the mean wind and its roughness, and set how far ahead to read."""
    s.age = min(s.age + dt, p.mean_time)
    share = min(dt / s.age, 1.0)
    s.eddy += max(share, dt / EDDY_TIME) * (wind - s.eddy)
    s.mean_wind += share * (wind - s.mean_wind)
    s.roughness += share * (min(abs(wind - s.eddy), LARGEST_EDDY * wind) - s.roughness)
    table.locate(s.mean_cursor, p.mean_wind, s.mean_wind)
    rough = smooth_step(s.roughness / (p.roughness * max(s.mean_wind, 1.0)), 0.5, 1.0)
    s.wind_ahead = rough * table.read(s.mean_cursor, p.ahead.values)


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
        if s.wind_ahead > 0:
            table.locate(s.ahead_cursor, p.wind, s.wind.output + s.wind_ahead)
            least = max(least, table.read(s.ahead_cursor, p.by_wind.values))
    elif p.enabled:
        table.locate(s.cursor, p.power, power_share)
        least = table.read(s.cursor, p.by_power.values)
    s.least_pitch = max(least, stop)
    return s.least_pitch
