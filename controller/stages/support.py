"""The offshore loops, which work through collective pitch and torque at once: platform, regulator, idling damper."""

import math

from rotorloop import notices
from rotorloop.blocks.jit import kernel
from rotorloop.loops import floating, idle_damper, support_lqr
from rotorloop.records import Settings, State
from rotorloop.stages.condition import is_blind
from rotorloop.stages.telling import tell
from rotorloop.supervisor import Mode


@kernel
def _lqr_inputs(s: State) -> tuple[float, float, float, float]:
    m = s.validity.checked
    return m.generator_speed, m.fore_aft_acceleration, m.side_acceleration, m.nod_acceleration


@kernel
def start(p: Settings, s: State) -> None:
    if p.floating.enabled:
        floating.start(p.floating, s.floating, s.dt)
    if p.support_lqr.enabled:
        support_lqr.start(p.support_lqr, s.support_lqr, _lqr_inputs(s), s.dt)
    if p.idle_damper.enabled:
        idle_damper.start(p.idle_damper, s.idle_damper, s.dt)


@kernel
def step(p: Settings, s: State, least: float, fade: float) -> None:
    m, mode = s.validity.checked, s.supervisor.mode
    if p.floating.enabled:
        floating.step(p.floating, s.floating, s.schedule.cursor, m.nod_acceleration, fade, s.dt)
        tell(s, notices.NO_NODDING, floating.is_deaf(s.floating))
    if p.support_lqr.enabled:
        point = s.schedule.power_share + max(s.schedule.schedule_pitch - least, 0.0)
        weight = (mode < Mode.START_UP.value and not is_blind(s)) * (1 - s.floating.deafness.output)
        support_lqr.step(p.support_lqr, s.support_lqr, _lqr_inputs(s), point, weight)
    if p.idle_damper.enabled:
        pitch = s.shutdown.demand if mode == Mode.IDLING.value else math.inf
        curve = p.torque.gain * max(m.generator_speed, 0.0) ** 2 * (not s.nacelle.grid_lost)
        fore_aft, side = m.fore_aft_acceleration, m.side_acceleration
        idle_damper.step(p.idle_damper, s.idle_damper, fore_aft, side, m.rotor_speed, curve, pitch)


@kernel
def added_pitch(s: State) -> float:
    return s.floating.floating_pitch + s.support_lqr.lqr_pitch_demand


@kernel
def added_torque(s: State) -> float:
    return s.floating.floating_torque + s.support_lqr.lqr_torque_demand


@kernel
def idle_pitch(p: Settings) -> float:
    return p.idle_damper.angle if p.idle_damper.enabled else p.supervisor.idle_pitch
