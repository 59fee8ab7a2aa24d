"""The first call: every part is discretised for the host's step, and settled on the measurements."""

import math

from rotorloop import supervisor
from rotorloop.blocks import coleman
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import unit_phasor
from rotorloop.faults import blade_moments, clock, pitch_actuators, rounds, validity
from rotorloop.loops import (
    avoidance,
    drive,
    esc,
    excitation,
    fixed_pitch,
    flaps,
    gust_pitch,
    handover,
    ipc,
    limiter,
    min_pitch,
    ratings,
    schedule,
    setpoints,
    shutdown,
    speed_filter,
    start_pitch,
    stop_limits,
    tether,
    torque,
    yaw,
)
from rotorloop.observers import rotor_wind, two_scale_wind
from rotorloop.records import Settings, State
from rotorloop.signals import Measurements
from rotorloop.stages import aiming, checks, lawmaking, regulator, speed_loop, supervision, timing
from rotorloop.stages.condition import gearing
from rotorloop.stages.user_laws import Hooks

PITCHED = math.radians(1)  # this far above the least pitch, a turbine starts above rated
PARKED_PITCH = math.radians(60)  # beyond this, a turbine starts parked


@kernel
def _fallback_pitch(p: Settings, raw: Measurements) -> float:
    """Return what stands in for a pitch that is lost at the first call: another blade's, or else feathered."""
    for i in range(p.turbine.blades):
        if abs(raw.pitch[i]) <= math.pi:
            angle: float = raw.pitch[i]
            return angle
    return p.actuator.max_angle


@kernel
def _catch_wind(p: Settings, s: State, angle: float) -> None:
    """Where the anemometer shows far more wind than this pitch is for, aim for the pitch that it needs."""
    m, estimator = s.validity.checked, s.wind_estimator
    if not p.wind_estimator.enabled or p.fixed_pitch.enabled or m.hub_wind <= 0:
        return
    speed, load = s.torque.top_speed / p.turbine.gear_ratio, s.torque.top_torque * gearing(p)
    needed = rotor_wind.balancing_pitch(p.wind_estimator, estimator, start_pitch.TRUST * m.hub_wind, speed, load)
    start_pitch.start(s.start_pitch, angle, min(needed, s.limiter.limits.high))
    if s.start_pitch.active:
        rotor_wind.assume(p.wind_estimator, estimator, m.hub_wind, m.rotor_speed, angle, s.dt)


@kernel
def _start_blades(p: Settings, s: State) -> float:
    """Check the first measurements, and return the collective pitch."""
    m, out = s.validity.checked, s.demands
    coleman.spread(_fallback_pitch(p, s.raw), 0j, out.pitch_demand)
    checks.gate(p, s)
    tether.start(s.tether, m.pitch)
    limiter.start(p.actuator, s.limiter, m.pitch, s.dt)
    for blade in range(3):
        out.pitch_demand[blade] = s.limiter.blades[blade].position
    drive.start(s.drive, out.pitch_demand, p.actuator.frequency, p.actuator.damping, s.dt)
    out.collective_demand = s.limiter.collective.position
    return out.collective_demand


@kernel
def _settle_torque(p: Settings, s: State, pitched: bool) -> None:
    s.demands.torque_demand = torque.start(p.torque, s.torque, s.validity.checked.generator_speed, pitched, s.dt)
    validity.assume_torque(s.validity, s.demands.torque_demand)


@kernel
def _start_torque(p: Settings, s: State, angle: float) -> None:
    """The wind's estimate follows from the torque, and may show that the torque should be rated."""
    turbine, m = p.turbine, s.validity.checked
    ratings.start(p.soft_cut_out, s.ratings, m.hub_wind, s.dt)
    aiming.want(p, s, 0.0, m.hub_wind)
    setpoints.start(s.setpoints)
    shaft_power = turbine.rated_power / turbine.generator_efficiency
    torque.rate(p.torque, s.torque, shaft_power, turbine.rated_speed, turbine.gear_ratio, turbine.rotor_radius)
    torque.aim(s.torque, s.setpoints.power_setpoint, s.setpoints.speed_setpoint, p.setpoints.torque)

    least_at_rated = min_pitch.step(p.min_pitch, s.min_pitch, False, 0.0, 1.0, s.limiter.limits.low)
    _settle_torque(p, s, pitched=angle > least_at_rated + PITCHED)
    load = s.demands.torque_demand * turbine.gear_ratio / turbine.gearbox_efficiency
    rotor_wind.start(p.wind_estimator, s.wind_estimator, turbine.rotor_radius, m.rotor_speed, angle, load, s.dt)
    if m.hub_wind <= 0:
        ratings.start(p.soft_cut_out, s.ratings, s.wind_estimator.wind_estimate, s.dt)
    _catch_wind(p, s, angle)
    if s.start_pitch.active:
        _settle_torque(p, s, pitched=True)
    if p.wind_estimator.enabled and p.two_scale_wind.enabled:
        wind = m.hub_wind if m.hub_wind > 0 else s.wind_estimator.wind_estimate
        load = s.demands.torque_demand * gearing(p)
        two_scale_wind.start(p.two_scale_wind, s.two_scale_wind, s.wind_estimator, wind, m.rotor_speed, load, s.dt)


@kernel
def _start_speed_loop(p: Settings, s: State, angle: float) -> float:
    """Return the least pitch."""
    speed, wind, dt = s.validity.checked.generator_speed, s.wind_estimator.wind_estimate, s.dt
    min_pitch.start(p.min_pitch, s.min_pitch, wind, dt)
    power_share = 1 - s.torque.spare
    least = min_pitch.step(p.min_pitch, s.min_pitch, p.wind_estimator.enabled, wind, power_share, s.limiter.limits.low)
    speed_filter.start(p.speed_filter, s.speed_filter, speed, dt)
    schedule.start(p.schedule, s.schedule, angle, dt)
    handover.start(p.handover, s.handover, s.torque.top_speed, max(angle - least, 0.0), s.torque.spare, dt)
    speed_loop.start(p, s, speed - s.handover.pitch_reference, angle, least)
    return least


@kernel
def _start_other_loops(p: Settings, s: State) -> None:
    m, dt = s.validity.checked, s.dt
    esc.start(p.esc, s.esc, p.torque.gain, m.generator_speed, dt)
    ipc.start(p.ipc, s.ipc, m.root_moment, p.turbine.blades, dt)
    fixed_pitch.start(s.fixed_pitch, m.generator_speed)
    avoidance.start(p.avoidance, s.avoidance, m.generator_speed, p.turbine.gear_ratio)
    yaw.start(p.yaw, s.yaw, m.yaw_error, m.heading, dt)
    gust_pitch.start(s.gust_pitch, s.wind_estimator.wind_estimate, dt)
    regulator.start(p, s)
    if p.flaps.enabled:
        flaps.start(p.flaps, s.flaps, m.root_moment, dt)
    if p.excitation.enabled:
        excitation.start(p.excitation, s.excitation, dt)


@kernel
def _start_supervision(p: Settings, s: State, angle: float) -> None:
    m, actuator = s.validity.checked, p.actuator
    if p.faults.enabled:
        rounds.start(s.rounds, s.dt)
        blade_moments.start(p.faults, s.blade_moments, s.dt)
        pitch_actuators.start(s.pitch_actuators, s.demands.pitch_demand, actuator.frequency, actuator.damping, s.dt)
    at_rest = m.rotor_speed < supervision.RESTING_SPEED * p.turbine.rated_speed
    parked = at_rest if p.fixed_pitch.enabled else angle > PARKED_PITCH
    wind = m.hub_wind if m.hub_wind > 0 else supervision.unknown_wind(p)
    supervisor.start(p.supervisor, s.supervisor, parked, wind, s.dt)
    shutdown.start(s.shutdown, angle)
    if p.stop_limits.enabled:
        speed_share = m.rotor_speed / p.turbine.rated_speed
        stop_limits.start(p.stop_limits, s.stop_limits, angle, m.yaw_error, speed_share, s.dt)


@kernel
def start(p: Settings, s: State, hooks: Hooks) -> None:
    """Discretise for the host's step and settle every part on `s.raw`. The rest of `s` must be zero."""
    s.dt = s.raw.step
    clock.start(s.clock, s.raw.time, s.dt)
    angle = _start_blades(p, s)
    _start_torque(p, s, angle)
    timing.set_coefficients(p, s)
    least = _start_speed_loop(p, s, angle)
    _start_other_loops(p, s)
    _start_supervision(p, s, angle)
    lawmaking.start(p, s, hooks, unit_phasor(s.validity.checked.azimuth), least)
