"""The operating point: where on the gain tables the turbine is, and how far the load-reducing loops are faded in."""

from rotorloop.blocks import lag, table
from rotorloop.blocks.declare import Vector, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import smooth_step
from rotorloop.blocks.scheduled import POINTS
from rotorloop.blocks.table import Cursor


@parameters
class Schedule:
    """Gain tables have one value for each pitch below, or one value for all."""

    pitch: Vector = quantity(
        "deg", low=-90, high=180, capacity=POINTS, least=2, increasing=True, doc="Collective pitch of each table entry"
    )
    pitch_time: float = quantity("s", low=0.001, high=100, default=1, doc="Time constant on the scheduling pitch")
    power_time: float = quantity("s", low=0.001, high=100, default=3, doc="Time constant on the scheduling power")
    fade_start: float = quantity(
        low=0, high=2, default=0.5, below="fade_end",
        doc="Share of rated power below which individual pitch and the fore-aft damper are off",
    )  # fmt: skip
    fade_end: float = quantity(low=0, high=2, default=0.75, doc="Share of rated power above which they are fully on")


@state
class ScheduleState:
    pitch: Lag
    power: Lag
    cursor: Cursor
    schedule_pitch: float = channel("rad", "Filtered collective pitch, on which gains are scheduled")
    power_share: float = channel("-", "Filtered power over its set-point")
    load_fade: float = channel("-", "Weight of individual pitch and the fore-aft damper")


@kernel
def start(p: Schedule, s: ScheduleState, pitch: float, dt: float) -> None:
    """The power starts at zero, so that the load-reducing loops fade in while the host's start-up transient dies."""
    lag.start(s.pitch, p.pitch_time, dt, pitch)
    lag.start(s.power, p.power_time, dt, 0.0)
    step(p, s, pitch, 0.0)


@kernel
def step(p: Schedule, s: ScheduleState, pitch: float, power_share: float) -> None:
    s.schedule_pitch = lag.step(s.pitch, pitch)
    s.power_share = lag.step(s.power, power_share)
    s.load_fade = smooth_step(s.power_share, p.fade_start, p.fade_end)
    table.locate(s.cursor, p.pitch, s.schedule_pitch)
