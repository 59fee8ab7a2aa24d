"""A stop in stages, each with its own rate of pitch and of torque. After the last, both move as fast as they may."""

from typing import Any

from rotorloop.blocks.declare import Vector, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel

STAGES = 8


def _each(unit: str, high: float, doc: str, **rules: Any) -> Any:
    return quantity(unit, low=0, high=high, capacity=STAGES, like=("pitch_rates_deg_s",), doc=doc, **rules)


@parameters
class StagedStop:
    """A stop in stages, in place of shutdown.method. That still serves in an emergency, an overspeed or a fault."""

    enabled: bool = quantity(default=True, doc="Whether to stop so")
    pitch_rates: Vector = quantity(
        "deg/s", low=0, high=1e3, capacity=STAGES, least=1, doc="Rate of pitch in each stage"
    )
    torque_rates: Vector = _each("N m/s", 1e12, "Rate at which the torque falls in each")
    times: Vector = _each("s", 1e9, "Each ends after this time", default=[1e9])
    until_pitch: Vector = _each("deg", 180, "Or at this pitch, if that comes first", default=[180])


@state
class StagedStopState:
    time: float  # in this stage
    torque: float
    pitch_rate: float
    stop_stage: int = channel("-", "In a staged stop: the stage, from 1; else 0")


@kernel
def begin(s: StagedStopState, torque: float) -> None:
    s.stop_stage, s.time, s.torque = 1, 0.0, torque


@kernel
def end(s: StagedStopState) -> None:
    s.stop_stage = 0


@kernel
def step(p: StagedStop, s: StagedStopState, pitch: float, max_pitch_rate: float, dt: float) -> None:
    """Set `torque` and `pitch_rate`."""
    i = max(s.stop_stage - 1, 0)
    while i < p.pitch_rates.count and (s.time >= p.times.values[i] or pitch >= p.until_pitch.values[i]):
        i, s.time = i + 1, 0.0
    s.stop_stage, s.time = i + 1, s.time + dt
    if i < p.pitch_rates.count:
        s.pitch_rate = min(p.pitch_rates.values[i], max_pitch_rate)
        s.torque = max(s.torque - p.torque_rates.values[i] * dt, 0.0)
    else:
        s.pitch_rate, s.torque = max_pitch_rate, 0.0
