"""The generator's torque: its law, the search for that law's gain, and the dampers."""

import math

from rotorloop.blocks.jit import kernel
from rotorloop.loops import (
    avoidance,
    drive_train_damper,
    esc,
    fixed_pitch,
    line_pressure,
    open_loop,
    predictive_stop,
    side_damper,
    torque,
)
from rotorloop.records import Settings, State
from rotorloop.stages import support
from rotorloop.stages.condition import (
    braking,
    gearing,
    is_blind,
    is_generating,
    is_parked,
    is_short_of_pitch,
    is_stopping,
)
from rotorloop.supervisor import Mode

FREE_SPEED = 0.2  # share of rated speed by which a feathered rotor may idle faster before it is braked


@kernel
def _gain(p: Settings, s: State, least: float) -> float:
    if not p.esc.enabled:
        return s.esc.gain_in_force
    m, felt = s.validity.checked, s.blade_wind
    usable = s.torque.on_curve and s.supervisor.mode == Mode.PRODUCTION.value and s.pitch.speed_loop_pitch <= least
    usable &= not is_blind(s) and (felt.blade_wind_valid or p.esc.scheme != esc.Scheme.NORMALISED.value)
    usable &= not s.open_loop.open_loop_active
    ratio = m.generator_speed / (s.torque.speed_per_wind * max(felt.mean_blade_wind, 1.0))
    model_torque = felt.model_torque / gearing(p)
    return esc.step(p.esc, s.esc, m.generator_speed, m.generator_torque, model_torque, ratio, usable, s.dt)


@kernel
def _law(p: Settings, s: State, least: float) -> float:
    dt, speed, gain, law = s.dt, s.speed_filter.filtered_speed, _gain(p, s, least), s.torque
    lowest, highest = 0.0, math.inf
    if p.avoidance.enabled:
        natural_speed = math.sqrt(law.law_torque / gain)
        lowest, highest = avoidance.step(p.avoidance, s.avoidance, natural_speed, p.turbine.gear_ratio, dt)
    top = s.handover.torque_reference
    if p.fixed_pitch.enabled and p.fixed_pitch.regulation == fixed_pitch.Regulation.STALL.value:
        power = law.top_torque * law.top_speed
        top = fixed_pitch.step(p.fixed_pitch, s.fixed_pitch, speed, law.law_torque, power, law.min_speed, top, dt)
        highest, law.top_torque = min(highest, top), p.torque.max_torque  # slowing down takes more than rated torque
    return torque.step(p.torque, law, speed, top, (lowest, highest), gain, s.wind_estimator.wind_estimate, dt)


@kernel
def step(p: Settings, s: State, least: float) -> None:
    m, out = s.validity.checked, s.demands
    base, speed_share = _law(p, s, least), s.speed_filter.filtered_speed / s.torque.rated_speed
    if not is_generating(s):
        free = FREE_SPEED if is_parked(s) and not is_short_of_pitch(p, s) else 0.0
        base = braking(p, s) * predictive_stop.braking_share(speed_share - free)
    added = side_damper.step(p.side_damper, s.side_damper, m.side_acceleration) * (1 - s.excitation.side_relief)
    if s.nacelle.tower_tripped:  # the damper may be what shook it
        added = 0.0
    added += support.added_torque(s)
    if is_generating(s) and not p.fixed_pitch.enabled:
        added = torque.within_reserve(p.torque, s.torque, base, added)
    added += drive_train_damper.step(p.drive_train_damper, s.drive_train_damper, m.generator_speed)
    if s.idle_damper.idle_torque_demand > 0:
        base, added = s.idle_damper.idle_torque_demand, 0.0
    if open_loop.gives(s.open_loop, p.open_loop.torque):
        base, added = open_loop.value(s.open_loop, p.open_loop.torque, base), 0.0
        s.torque.law.integral, s.torque.on_curve = base, False
    added += s.excitation.excitation_torque
    out.torque_demand = torque.limit(p.torque, s.torque, base, added, out.torque_demand, s.dt)
    if p.hydrostatic.enabled:
        torques = out.torque_demand, m.generator_torque, p.torque.max_torque
        line_pressure.step(p.hydrostatic, s.line_pressure, *torques, m.rotor_speed, s.dt)
    if p.fixed_pitch.enabled:  # nothing else can hold such a rotor
        unloaded = is_stopping(s) and (braking(p, s) == 0 or s.supervisor.overspeed_tripped or s.supervisor.emergency)
        out.brake = unloaded or is_parked(s) or (is_stopping(s) and speed_share < 0.3)
