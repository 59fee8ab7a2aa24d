"""The first call: every part is discretised for the host's step, and settled on the measurements."""

import math

from rotorloop import supervisor
from rotorloop.blocks import coleman
from rotorloop.blocks.jit import kernel
from rotorloop.faults import blade_moments, clock, pitch_actuators
from rotorloop.loops import (
    avoidance,
    balancing,
    drive,
    drive_train_damper,
    esc,
    excitation,
    fixed_pitch,
    flaps,
    fore_aft_damper,
    gust_pitch,
    handover,
    ipc,
    limiter,
    min_pitch,
    schedule,
    side_damper,
    speed_filter,
    start_pitch,
    tether,
    torque,
    yaw,
)
from rotorloop.observers import rotor_wind
from rotorloop.records import Settings, State
from rotorloop.signals import Measurements
from rotorloop.stages import checks, speed_loop, supervision, support, timing
from rotorloop.stages.condition import gearing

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
def start(p: Settings, s: State) -> None:
    """Discretise for the host's step and settle every part on `s.raw`. The rest of `s` must be zero."""
    t, m, out = p.turbine, s.validity.checked, s.demands
    s.dt = dt = s.raw.step
    clock.start(s.clock, s.raw.time, dt)
    coleman.spread(_fallback_pitch(p, s.raw), 0j, out.pitch_demand)
    checks.gate(p, s)
    tether.start(s.tether, m.pitch)
    limiter.start(p.actuator, s.limiter, m.pitch, dt)
    for i in range(3):
        out.pitch_demand[i] = s.limiter.blades[i].position
    drive.start(s.drive, out.pitch_demand, p.actuator.frequency, p.actuator.damping, dt)
    angle, speed, stop = s.limiter.collective.position, m.generator_speed, s.limiter.limits.low
    out.collective_demand = angle

    aim = s.setpoints
    supervision.want(p, s)
    aim.power_setpoint, aim.speed_setpoint = aim.wanted_power, aim.wanted_speed
    torque.rate(p.torque, s.torque, t.rated_power / t.generator_efficiency, t.rated_speed, t.gear_ratio, t.rotor_radius)
    torque.aim(s.torque, aim.power_setpoint, aim.speed_setpoint)
    pitched = angle > min_pitch.step(p.min_pitch, s.min_pitch, False, 0.0, 1.0, stop) + PITCHED
    out.torque_demand = m.generator_torque = torque.start(p.torque, s.torque, speed, pitched, dt)
    load = out.torque_demand * t.gear_ratio / t.gearbox_efficiency
    rotor_wind.start(p.wind_estimator, s.wind_estimator, t.rotor_radius, m.rotor_speed, angle, load, dt)
    _catch_wind(p, s, angle)
    if s.start_pitch.active:
        out.torque_demand = m.generator_torque = torque.start(p.torque, s.torque, speed, True, dt)
    wind, power_share = s.wind_estimator.wind_estimate, 1 - s.torque.spare
    min_pitch.start(p.min_pitch, s.min_pitch, wind, dt)
    least = min_pitch.step(p.min_pitch, s.min_pitch, p.wind_estimator.enabled, wind, power_share, stop)

    timing.set_coefficients(p, s)
    esc.start(p.esc, s.esc, p.torque.gain, speed, dt)
    speed_filter.start(p.speed_filter, s.speed_filter, speed, dt)
    schedule.start(p.schedule, s.schedule, angle, dt)
    handover.start(p.handover, s.handover, s.torque.top_speed, max(angle - least, 0.0), s.torque.spare, dt)
    speed_loop.start(p, s, speed - s.handover.pitch_reference, angle, least)
    ipc.start(p.ipc, s.ipc, m.root_moment, t.blades, dt)
    if p.balancing.enabled:
        balancing.start(p.balancing, s.balancing)
    if p.flaps.enabled:
        flaps.start(p.flaps, s.flaps, m.root_moment, dt)
    if p.excitation.enabled:
        excitation.start(p.excitation, s.excitation, dt)
    fixed_pitch.start(s.fixed_pitch, speed)
    avoidance.start(p.avoidance, s.avoidance, speed, t.gear_ratio)
    fore_aft_damper.start(p.fore_aft_damper, s.fore_aft_damper, dt)
    side_damper.start(p.side_damper, s.side_damper, dt)
    drive_train_damper.start(p.drive_train_damper, s.drive_train_damper, speed, dt)
    support.start(p, s)
    yaw.start(p.yaw, s.yaw, m.yaw_error, m.heading, dt)
    gust_pitch.start(s.gust_pitch, wind, dt)
    if p.faults.enabled:
        blade_moments.start(p.faults, s.blade_moments, dt)
        pitch_actuators.start(s.pitch_actuators, out.pitch_demand, p.actuator.frequency, p.actuator.damping, dt)
    parked = (
        m.rotor_speed < supervision.RESTING_SPEED * t.rated_speed if p.fixed_pitch.enabled else angle > PARKED_PITCH
    )
    supervisor.start(
        p.supervisor, s.supervisor, parked, m.hub_wind if m.hub_wind > 0 else supervision.unknown_wind(p), dt
    )
    s.shutdown.demand = angle
