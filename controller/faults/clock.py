"""The host's step, which may change, and the time since the first call.

A longer step lets the demands move further in one call, so garbage must not bring it about: the host's clock has to
agree with it in two calls running. Any step up to the longest so far is taken at its word.
"""

from rotorloop.blocks.declare import state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel

SHORTEST_STEP, LONGEST_STEP = 1e-4, 0.25
_SHORTEST_FLOAT32 = SHORTEST_STEP * (1 - 1e-7)
AGREEMENT = 0.25  # share of the step by which the clock's advance may differ from it
PATIENCE = 3  # calls with a step that is not taken, before the host is told


@state
class ClockState:
    offset: float  # the time less the steps before this one, had they all been as long as it
    longest: float
    host_time: float
    agreed: bool  # at the last call
    doubts: int


@kernel
def start(s: ClockState, host_time: float, dt: float) -> None:
    s.longest, s.host_time = dt, host_time


@kernel
def step(s: ClockState, stated: float, host_time: float, steps: int, dt: float) -> float:
    """Return the step to use in this call. `steps` calls came before it, and the last one used `dt`."""
    agrees = abs(host_time - s.host_time - stated) < AGREEMENT * stated
    vouched_for = agrees and s.agreed
    s.host_time, s.agreed = host_time, agrees
    if stated == dt:
        s.doubts = 0
        return dt
    seldom()
    if not _SHORTEST_FLOAT32 <= stated <= (LONGEST_STEP if vouched_for else s.longest):
        s.doubts = 0 if abs(stated - dt) <= 0.1 * dt else s.doubts + 1
        return dt
    s.longest, s.doubts = max(s.longest, stated), 0
    s.offset += max(steps - 1, 0) * (dt - stated)
    return stated


@kernel
def is_doubtful(s: ClockState) -> bool:
    return s.doubts >= PATIENCE
