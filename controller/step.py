"""One step of the controller: checks, observers, supervisor, loops, limiter. Here, and only here, the parts meet."""

import math
from enum import IntEnum

from rotorloop import supervisor
from rotorloop.blocks import coleman
from rotorloop.blocks.declare import parameters, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import unit_phasor
from rotorloop.faults import validity
from rotorloop.loops import (
    drive,
    drive_train_damper,
    esc,
    fore_aft_damper,
    handover,
    ipc,
    limiter,
    min_pitch,
    pitch,
    schedule,
    side_damper,
    speed_filter,
    torque,
)
from rotorloop.observers import blade_model, blade_wind, rotor_wind, tower_motion
from rotorloop.signals import Demands, Measurements

# What the compiled controller is made of, besides the blocks: caches are keyed on these sources.
SOURCES = ("signals", "faults", "observers", "supervisor", "loops", "step")
SHORTEST_STEP, LONGEST_STEP = 1e-4, 0.25
PITCHED = math.radians(1)  # this far above the least pitch, a turbine starts above rated


class Notice(IntEnum):
    """Bits of `State.notices`, above those of `validity.Sensor`."""

    COLLECTIVE_HOST = 32
    FEATHERING = 33
    CHANGED_STEP = 34


NOTICES = {
    **{
        sensor.value: f"sensor fault: {sensor.name.lower().replace('_', ' ')} is not finite or beyond all reason; "
        "it is ignored for as long as that lasts"
        for sensor in validity.Sensor
    },
    Notice.COLLECTIVE_HOST.value: "the host takes collective pitch only, so individual pitch stays off. "
    "In OpenFAST, set Ptch_Cntrl to 1 in the ServoDyn file",
    Notice.FEATHERING.value: "speed sensor fault: neither speed is measured, so the blades feather until one is",
    Notice.CHANGED_STEP.value: "the host's step (record 3) differs by over 10% from that of the first call, "
    "for which the filters and limits were set",
}


@parameters
class Settings:
    turbine: supervisor.Ratings
    actuator: limiter.Actuator
    sensors: validity.Sensors
    supervisor: supervisor.Supervisor
    speed_filter: speed_filter.SpeedFilter
    schedule: schedule.Schedule
    pitch: pitch.Pitch
    min_pitch: min_pitch.MinPitch
    torque: torque.Torque
    handover: handover.Handover
    ipc: ipc.IndividualPitch
    fore_aft_damper: fore_aft_damper.ForeAftDamper
    side_damper: side_damper.SideDamper
    drive_train_damper: drive_train_damper.DriveTrainDamper
    esc: esc.ExtremumSeeking
    wind_estimator: rotor_wind.WindEstimator
    tower_observer: tower_motion.TowerObserver
    blade_wind: blade_wind.BladeWind
    blade_model: blade_model.BladeModel


@state
class State:
    dt: float
    steps: int
    notices: int  # every bit of NOTICES that has been raised so far
    raw: Measurements
    demands: Demands
    validity: validity.ValidityState
    supervisor: supervisor.SupervisorState
    speed_filter: speed_filter.SpeedFilterState
    schedule: schedule.ScheduleState
    pitch: pitch.PitchState
    min_pitch: min_pitch.MinPitchState
    torque: torque.TorqueState
    handover: handover.HandoverState
    ipc: ipc.IndividualPitchState
    fore_aft_damper: fore_aft_damper.ForeAftDamperState
    side_damper: side_damper.SideDamperState
    drive_train_damper: drive_train_damper.DriveTrainDamperState
    limiter: limiter.LimiterState
    drive: drive.DriveState
    esc: esc.ExtremumSeekingState
    wind_estimator: rotor_wind.WindEstimatorState
    tower_observer: tower_motion.TowerObserverState
    blade_wind: blade_wind.BladeWindState


@kernel
def _shaft_torque(t: supervisor.Ratings, generator_torque: float) -> float:
    return generator_torque * t.gear_ratio / t.gearbox_efficiency


@kernel
def _fallback_pitch(p: Settings, raw: Measurements) -> float:
    """Return what stands in for a pitch that is lost at the first call: another blade's, or else feathered."""
    for i in range(3):
        if abs(raw.pitch[i]) <= math.pi:
            angle: float = raw.pitch[i]
            return angle
    return p.actuator.max_angle


@kernel
def start(p: Settings, s: State) -> None:
    """Discretise for the host's step and settle every part on `s.raw`. The rest of `s` must be zero."""
    t, m, out = p.turbine, s.validity.checked, s.demands
    s.dt = dt = s.raw.step
    coleman.spread(_fallback_pitch(p, s.raw), 0j, out.pitch_demand)
    validity.step(p.sensors, s.validity, s.raw, out, t.gear_ratio, dt)
    limiter.start(p.actuator, s.limiter, m.pitch, dt)
    for i in range(3):
        out.pitch_demand[i] = s.limiter.blades[i].position
    drive.start(s.drive, out.pitch_demand, p.actuator.frequency, p.actuator.damping, dt)
    angle, speed, stop = s.limiter.collective.position, m.generator_speed, s.limiter.limits.low
    out.collective_demand = angle

    torque.rate(p.torque, s.torque, t.rated_power / t.generator_efficiency, t.rated_speed, t.gear_ratio, t.rotor_radius)
    pitched = angle > min_pitch.step(p.min_pitch, s.min_pitch, False, 0.0, 1.0, stop) + PITCHED
    out.torque_demand = m.generator_torque = torque.start(p.torque, s.torque, speed, pitched, dt)
    load = _shaft_torque(t, out.torque_demand)
    rotor_wind.start(p.wind_estimator, s.wind_estimator, t.rotor_radius, m.rotor_speed, angle, load, dt)
    wind, power_share = s.wind_estimator.wind_estimate, 1 - s.torque.spare
    min_pitch.start(p.min_pitch, s.min_pitch, wind, dt)
    least = min_pitch.step(p.min_pitch, s.min_pitch, p.wind_estimator.enabled, wind, power_share, stop)

    blade_wind.start(p.blade_wind, p.blade_model, s.blade_wind, dt)
    tower_motion.start(p.tower_observer, s.tower_observer, dt)

    esc.start(p.esc, s.esc, p.torque.gain, speed, dt)
    speed_filter.start(p.speed_filter, s.speed_filter, speed, dt)
    schedule.start(p.schedule, s.schedule, angle, dt)
    handover.start(p.handover, s.handover, s.torque.rated_speed, max(angle - least, 0.0), s.torque.spare, dt)
    pitch.start(p.pitch, s.pitch, s.schedule.cursor, speed - s.handover.pitch_reference, angle, least)
    ipc.start(p.ipc, s.ipc, m.root_moment, dt)
    fore_aft_damper.start(p.fore_aft_damper, s.fore_aft_damper, dt)
    side_damper.start(p.side_damper, s.side_damper, dt)
    drive_train_damper.start(p.drive_train_damper, s.drive_train_damper, speed, dt)


@kernel
def step(p: Settings, s: State) -> None:
    """Turn `s.raw` into `s.demands`."""
    t, m, out, dt = p.turbine, s.validity.checked, s.demands, s.dt
    if s.steps == 0:
        s.raw.generator_torque = out.torque_demand  # the host has no previous step to report
    s.steps += 1

    # Checks
    validity.step(p.sensors, s.validity, s.raw, out, t.gear_ratio, dt)
    lost = s.validity.lost
    blind = lost & validity.BOTH_SPEEDS == validity.BOTH_SPEEDS
    s.notices |= lost
    if not abs(s.raw.step - dt) <= 0.1 * dt:
        s.notices |= 1 << Notice.CHANGED_STEP.value

    # Observers
    speed = speed_filter.step(p.speed_filter, s.speed_filter, m.generator_speed)
    wind_known = p.wind_estimator.enabled
    if wind_known and not blind:
        load = _shaft_torque(t, m.generator_torque)
        rotor_wind.step(p.wind_estimator, s.wind_estimator, m.rotor_speed, coleman.mean(m.pitch), load, dt)
    wind = s.wind_estimator.wind_estimate
    turn = unit_phasor(m.azimuth)
    loads_known = not lost & validity.BLADE_LOADS
    blade_winds_on = p.blade_wind.enabled and p.blade_model.enabled
    if blade_winds_on:
        known = 0 if lost & 1 << validity.Sensor.AZIMUTH.value else ~lost >> validity.Sensor.BLADE_1_ROOT_MOMENT.value
        blade_wind.step(p.blade_wind, p.blade_model, s.blade_wind, m, known, wind, t.rotor_radius, dt)
    fore_aft = m.fore_aft_acceleration
    if p.tower_observer.enabled:
        tower_motion.step(s.tower_observer, m, turn, loads_known, s.limiter.per_second)
        if p.fore_aft_damper.source == fore_aft_damper.Source.BLADE_LOADS.value:
            fore_aft = s.tower_observer.tower_acceleration

    # Supervisor and operating point
    supervisor.step(p.supervisor, s.supervisor, blind, dt)
    producing = s.supervisor.mode == supervisor.Mode.PRODUCTION.value
    power = s.torque.law_torque * speed * t.generator_efficiency if producing else 0.0
    schedule.step(p.schedule, s.schedule, s.limiter.collective.position, power / t.rated_power)
    at, fade, limits = s.schedule.cursor, s.schedule.load_fade, s.limiter.limits
    least = min_pitch.step(p.min_pitch, s.min_pitch, wind_known, wind, s.schedule.power_share, limits.low)
    if not producing:
        least = limits.high
        s.notices |= 1 << Notice.FEATHERING.value
    handover.step(
        p.handover, s.handover, s.torque.rated_speed, max(s.pitch.speed_loop_pitch - least, 0.0), s.torque.spare
    )

    # Torque
    searching = s.torque.on_curve and producing and not blind and s.pitch.speed_loop_pitch <= least
    gain = s.esc.gain_in_force
    if p.esc.enabled:
        felt = s.blade_wind
        searching &= felt.blade_wind_valid or p.esc.scheme != esc.Scheme.NORMALISED.value
        ratio = m.generator_speed / (s.torque.speed_per_wind * max(felt.mean_blade_wind, 1.0))
        expected = felt.model_torque / _shaft_torque(t, 1.0)
        gain = esc.step(p.esc, s.esc, m.generator_speed, m.generator_torque, expected, ratio, searching, dt)
    base = torque.step(p.torque, s.torque, speed, s.handover.torque_reference, gain, wind_known, wind, dt)
    damping = side_damper.step(p.side_damper, s.side_damper, m.side_acceleration)
    damping += drive_train_damper.step(p.drive_train_damper, s.drive_train_damper, m.generator_speed)
    out.torque_demand = torque.limit(p.torque, s.torque, base if producing else 0.0, damping, out.torque_demand, dt)

    # Collective pitch, which has the first claim on the actuator
    collective = pitch.step(p.pitch, s.pitch, at, speed - s.handover.pitch_reference, least, limits.high, dt)
    collective += fore_aft_damper.step(p.fore_aft_damper, s.fore_aft_damper, at, fore_aft, fade)
    rest = limiter.limit_collective(s.limiter, collective)
    pitch.unwind(p.pitch, s.pitch, s.limiter.collective_cut, dt)

    # Individual pitch, with what is left
    if s.ipc.active:
        if not m.individual_pitch:
            s.notices |= 1 << Notice.COLLECTIVE_HOST.value
        weight = fade if m.individual_pitch and loads_known else 0.0
        ipc.step(p.ipc, s.ipc, at, m.root_moment, turn, m.rotor_speed, weight, rest)
    limiter.limit_blades(s.limiter, s.ipc.ipc_offset, out.pitch_demand)
    if s.ipc.active:
        ipc.unwind(s.ipc, s.limiter.offset_cut, turn)

    # Demands
    drive.rates(s.drive, limits, out.pitch_demand, m.pitch, s.limiter.per_second, out.pitch_rate_demand)
    out.collective_rate_demand = coleman.mean(out.pitch_rate_demand)
    out.collective_demand = s.limiter.collective.position
    if p.actuator.emulate:
        drive.emulate(s.drive, limits, out.pitch_demand)
        out.collective_demand = coleman.mean(out.pitch_demand)
