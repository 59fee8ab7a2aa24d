"""The generator's torque: its law or a stop's braking, what the laws add, and the limit."""

import math

from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.loops import (
    avoidance,
    esc,
    fixed_pitch,
    handover,
    line_pressure,
    open_loop,
    predictive_stop,
    rotor_position,
    torque,
)
from rotorloop.records import Settings, State
from rotorloop.stages.condition import (
    braking,
    gearing,
    is_blind,
    is_generating,
    is_parked,
    is_short_of_pitch,
    is_stopping,
    is_stopping_in_stages,
    is_urgent,
)
from rotorloop.supervisor import Mode

FREE_SPEED = 0.2  # share of rated speed by which a feathered rotor may idle faster before it is braked
BRAKE_SPEED = 0.3  # share of rated speed below which the shaft brake ends a normal stop
STRONG_WIND = 100.0  # m/s, in which the tip-speed ratio asks for more than any speed that is allowed


@kernel
def _may_seek(p: Settings, s: State, least: float) -> bool:
    """Whether k w^2 alone was in charge at the last step."""
    on_curve = s.torque.on_curve and s.pitch.speed_loop_pitch <= least and not s.open_loop.open_loop_active
    has_wind = s.blade_wind.blade_wind_valid or p.esc.scheme != esc.Scheme.NORMALISED
    return on_curve and has_wind and s.supervisor.mode == Mode.PRODUCTION and not is_blind(s)


@kernel
def _gain(p: Settings, s: State, least: float) -> float:
    if not p.esc.enabled:
        return s.esc.gain_in_force * (1 + s.torque.more_gain)
    seldom()
    m, felt = s.validity.checked, s.blade_wind
    return esc.step(
        p.esc,
        s.esc,
        speed=m.generator_speed,
        torque=m.generator_torque,
        model_torque=felt.model_torque / gearing(p),
        ratio=m.generator_speed / (s.torque.speed_per_wind * max(felt.mean_blade_wind, 1.0)),
        usable=_may_seek(p, s, least),
        dt=s.dt,
    )


@kernel
def _stall_speed(p: Settings, s: State) -> float:
    own = s.torque
    return fixed_pitch.step(
        p.fixed_pitch,
        s.fixed_pitch,
        speed=s.speed_filter.filtered_speed,
        torque=own.law_torque,
        power=own.top_torque * own.top_speed,
        low=own.min_speed,
        high=s.handover.torque_reference,
        dt=s.dt,
    )


@kernel
def _law(p: Settings, s: State, least: float) -> float:
    """Ours runs on behind a law that replaces it, ready to take over."""
    speed, gain = s.speed_filter.filtered_speed, _gain(p, s, least)
    lowest, highest, top = 0.0, math.inf, s.handover.torque_reference
    if p.avoidance.enabled:
        seldom()
        natural_speed = math.sqrt(s.torque.law_torque / gain)
        lowest, highest = avoidance.step(p.avoidance, s.avoidance, natural_speed, p.turbine.gear_ratio, s.dt)
    if p.fixed_pitch.enabled and p.fixed_pitch.regulation == fixed_pitch.Regulation.STALL:
        top = _stall_speed(p, s)
        highest = min(highest, top)
        torque.lift_ceiling(p.torque, s.torque)  # slowing down takes more than rated torque
    wind = STRONG_WIND if p.soft_cut_out.enabled and p.soft_cut_out.holds_speed else s.wind_estimator.wind_estimate
    drop = handover.tracking_drop(p.handover, s.handover, s.torque.rated_speed)
    ours = torque.step(p.torque, s.torque, speed, top, (lowest, highest), gain, wind, drop, s.dt)
    if s.additions.replaces_torque:
        return torque.give_way(p.torque, s.torque, speed, s.additions.own_torque)
    if s.gust_pitch.brakes:
        seldom()
        return torque.hold(p.torque, s.torque, p.events.torque)
    return ours


@kernel
def _braking_torque(p: Settings, s: State, speed_share: float) -> float:
    if is_stopping_in_stages(p, s):
        return s.staged_stop.torque
    free = FREE_SPEED if is_parked(s) and not is_short_of_pitch(p, s) else 0.0
    return braking(p, s) * predictive_stop.braking_share(speed_share - free)


@kernel
def _added(p: Settings, s: State, base: float) -> float:
    added = s.additions.torque + s.support_lqr.lqr_torque_demand
    if is_generating(s) and not p.fixed_pitch.enabled:
        added = torque.within_reserve(p.torque, s.torque, base, added)
    return added + s.additions.reserve_torque


@kernel
def _positioning(p: Settings, s: State, base: float) -> float:
    """Return what holds the rotor to its series."""
    if not open_loop.gives(s.open_loop, p.open_loop.azimuth):
        rotor_position.rest(s.rotor_position)
        return 0.0
    gap = s.validity.checked.azimuth - open_loop.value(s.open_loop, p.open_loop.azimuth, 0.0)
    return rotor_position.step(p.rotor_position, s.rotor_position, gap, -base, p.torque.max_torque - base, s.dt)


@kernel
def _needs_brake(p: Settings, s: State, speed_share: float) -> bool:
    """Nothing else can hold a rotor whose blades are fixed."""
    if is_stopping(s):
        return braking(p, s) == 0 or is_urgent(s) or speed_share < BRAKE_SPEED
    return is_parked(s)


@kernel
def step(p: Settings, s: State, least: float) -> None:
    m, out = s.validity.checked, s.demands
    speed_share = s.speed_filter.filtered_speed / s.torque.rated_speed
    base = _law(p, s, least)
    if not is_generating(s):
        base = _braking_torque(p, s, speed_share)
    added = _added(p, s, base)
    if s.additions.idle_torque > 0:
        base, added = s.additions.idle_torque, 0.0
    if open_loop.gives(s.open_loop, p.open_loop.torque):
        base, added = open_loop.value(s.open_loop, p.open_loop.torque, base), 0.0
        torque.follow(s.torque, base)
    if p.open_loop.enabled:
        seldom()
        base += _positioning(p, s, base)
    added += s.excitation.excitation_torque
    out.torque_demand = torque.limit(p.torque, s.torque, base, added, previous=out.torque_demand, dt=s.dt)

    if p.hydrostatic.enabled:
        line_pressure.step(
            p.hydrostatic,
            s.line_pressure,
            demand=out.torque_demand,
            measured=m.generator_torque,
            largest=p.torque.max_torque,
            speed=m.rotor_speed,
            dt=s.dt,
        )
    if p.fixed_pitch.enabled:
        out.brake = _needs_brake(p, s, speed_share)
