"""The regulator of an offshore support, which works through collective pitch and torque at once."""

from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.loops import support_lqr
from rotorloop.records import Settings, State
from rotorloop.stages.condition import is_blind, is_producing


@kernel
def _inputs(s: State) -> tuple[float, float, float, float]:
    m = s.validity.checked
    return m.generator_speed, m.fore_aft_acceleration, m.side_acceleration, m.nod_acceleration


@kernel
def start(p: Settings, s: State) -> None:
    if p.support_lqr.enabled:
        support_lqr.start(p.support_lqr, s.support_lqr, _inputs(s), s.dt)


@kernel
def step(p: Settings, s: State, least: float) -> None:
    if p.support_lqr.enabled:
        seldom()
        point = s.schedule.power_share + max(s.schedule.schedule_pitch - least, 0.0)
        weight = 1 - s.floating.deafness.output if is_producing(s) and not is_blind(s) else 0.0
        support_lqr.step(p.support_lqr, s.support_lqr, _inputs(s), point, weight)
