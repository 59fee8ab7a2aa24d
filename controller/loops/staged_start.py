"""A start in stages: the rotor turns freely at a low speed, and then takes its load in steps.

Each step is a smooth ramp and a hold. The speed rises to rated with the first ramp.
"""

from typing import Any

from rotorloop.blocks import lag
from rotorloop.blocks.declare import Vector, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import smooth_step

STAGES = 8
REACHED = 0.95  # share of the free speed from which its time counts
FREE = 1  # the first stage; load n is stage FREE + n


def _times(doc: str) -> Any:
    return quantity("s", low=0, high=1e6, capacity=STAGES, like=("loads",), doc=doc)


@parameters
class StagedStart:
    """A start in stages, in place of the one ramp of supervisor.start_ramp."""

    enabled: bool = quantity(default=True, doc="Whether to start so")
    free_speed: float = quantity(
        "rpm", low=0.01, high=1e3, below="turbine.rated_speed_rpm", doc="Rotor speed that the pitch holds without load"
    )
    free_time: float = quantity("s", low=0, high=1e6, doc="Time for which the rotor must have had that speed")
    speed_time: float = quantity("s", low=0.001, high=1e3, default=2, doc="Time constant on the speed, to tell that")
    loads: Vector = quantity(low=0, high=1, capacity=STAGES, least=1, doc="Share of the full load in each stage")
    ramp_times: Vector = _times("Time in which each load is taken on")
    hold_times: Vector = _times("Time for which it is then held")


@state
class StagedStartState:
    speed: Lag
    time: float  # in this stage
    start_stage: int = channel("-", "In a staged start: 1 without load, 2 at the first load, and so on; else 0")


@kernel
def begin(p: StagedStart, s: StagedStartState, rotor_speed: float, dt: float) -> None:
    lag.start(s.speed, p.speed_time, dt, rotor_speed)
    s.start_stage, s.time = FREE, 0.0


@kernel
def end(s: StagedStartState) -> None:
    s.start_stage = 0


@kernel
def _ramp(time: float, length: float) -> float:
    return smooth_step(time, 0.0, length) if length > 0 else 1.0


@kernel
def step(p: StagedStart, s: StagedStartState, rotor_speed: float, full_speed: float, dt: float) -> tuple[float, float]:
    """Return the shares of the full load and of `full_speed` to aim for."""
    s.time += dt
    free = min(p.free_speed / full_speed, 1.0)
    if s.start_stage == FREE:
        if lag.step(s.speed, rotor_speed) < REACHED * free * full_speed:
            s.time = 0.0
        elif s.time >= p.free_time:
            s.start_stage, s.time = FREE + 1, 0.0
        return 0.0, free
    i = min(max(s.start_stage - FREE - 1, 0), p.loads.count - 1)
    before, done = p.loads.values[i - 1] if i > 0 else 0.0, _ramp(s.time, p.ramp_times.values[i])
    if s.time >= p.ramp_times.values[i] + p.hold_times.values[i]:
        s.start_stage, s.time = s.start_stage + 1 if i + 1 < p.loads.count else 0, 0.0
    return before + done * (p.loads.values[i] - before), 1.0 if i > 0 else free + done * (1 - free)
