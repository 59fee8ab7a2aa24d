"""Yaw: the loop runs ahead of the supervisor, which trips on its mean error. The laws have their say later."""

from rotorloop import notices
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.loops import farm, open_loop, yaw
from rotorloop.records import Settings, State
from rotorloop.stages.telling import tell


@kernel
def steer(p: Settings, s: State) -> float:
    """Return the loop's yaw rate. The laws' offset is the last step's."""
    m = s.validity.checked
    farm.step(s.farm, s.dt)
    offset = s.farm.farm_yaw_offset + s.additions.yaw_offset
    return yaw.step(p.yaw, p.pitch_yaw, s.yaw, m.yaw_error, m.heading, offset, s.nacelle.yaw_failed, s.dt)


@kernel
def demand(p: Settings, s: State, rate: float) -> None:
    if s.additions.yaw_rate != 0:
        seldom()
        rate = yaw.with_added(p.yaw, rate, s.additions.yaw_rate, s.nacelle.yaw_failed)
    rate = open_loop.value(s.open_loop, p.open_loop.yaw_rate, rate)
    if rate != 0:
        seldom()
        tell(s, notices.YAW_HELD, yaw.is_ignored(s.yaw, rate, s.dt))
    s.demands.yaw_rate_demand = rate
