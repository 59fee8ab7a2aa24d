"""Checks: the gate for every measurement, and the fault detectors. They see the last step's mode and demands."""

import math

from rotorloop import notices
from rotorloop.blocks import bits, coleman
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.faults import blade_moments, nacelle, pitch_actuators, presence, rounds, speed_sensors, validity
from rotorloop.faults.blade_moments import Kind
from rotorloop.faults.validity import Sensor
from rotorloop.loops import tether
from rotorloop.records import Settings, State
from rotorloop.stages.condition import has_all_moments, is_generating, time_now
from rotorloop.stages.telling import tell, tell_each

WATCHED_SPEED = 0.3  # share of rated speed above which the moments say enough about their sensors
WATCHED_YAW = math.radians(40)  # beyond this, one blade after the other stalls, and its moment jumps


@kernel
def gate(p: Settings, s: State) -> None:
    """On two blades, the third of each measurement becomes the mean of the two."""
    turbine, raw, m = p.turbine, s.raw, s.validity.checked
    if turbine.blades == 2:
        seldom()
        raw.pitch[2] = raw.root_moment[2] = raw.in_plane_moment[2] = 0.0
    presence.step(s.presence, raw, turbine.blades, turbine.rated_speed, turbine.gear_ratio, s.dt)
    unusable = s.distrusted | s.presence.missing
    if unusable:
        seldom()
        validity.step(p.sensors, s.validity, raw, s.demands, unusable, turbine.gear_ratio, s.dt)
    else:  # compiled apart, so that no sensor's bit is tested
        validity.step(p.sensors, s.validity, raw, s.demands, 0, turbine.gear_ratio, s.dt)
    if p.faults.spare_moment_record:
        seldom()
        validity.gate_spares(p.sensors, s.validity, raw)
    if turbine.blades == 2:
        seldom()
        coleman.complete_pair(m.pitch)
        coleman.complete_pair(m.root_moment)
        coleman.complete_pair(m.in_plane_moment)


@kernel
def _tell_of_gate(p: Settings, s: State) -> None:
    missing = s.presence.missing
    newly_lost = s.validity.lost & ~(s.distrusted | missing)
    tell_each(s, notices.LOST, newly_lost)
    if missing and time_now(s) > presence.WAIT:
        seldom()
        needs_loads = s.ipc.active or p.blade_wind.enabled or p.tower_observer.enabled or p.flaps.enabled
        lacks_loads = missing & presence.MOMENTS != 0
        tell(s, notices.NO_LOADS, needs_loads and lacks_loads)
        tell_each(s, notices.NO_MOTION, missing & presence.MOTIONS)


@kernel
def _watch_moments(p: Settings, s: State, loaded: bool) -> None:
    """The misalignment and the trim are the last step's."""
    m = s.validity.checked
    askew = max(abs(m.yaw_error), abs(s.blade_wind.yaw_misalignment)) > WATCHED_YAW
    s.good_moments = blade_moments.step(
        p.faults,
        s.blade_moments,
        m.root_moment,
        m.spare_moment,
        known=bits.joined(s.good_moments, s.validity.good_spares),
        trim=s.balancing.trim_moment,
        watch=m.rotor_speed if loaded and not askew else 0.0,
        dt=s.dt,
    )


@kernel
def _watch_slow_faults(p: Settings, s: State, armed: bool, running: bool, loaded: bool, h: float) -> None:
    """These take tenths of a second to tell. `h` is the time since they were last looked for."""
    m, demand, moved = s.validity.checked, s.demands.pitch_demand, s.tether.has_moved
    pitch_actuators.follow_period(s.pitch_actuators, h)
    pitch_actuators.step(p.faults, s.pitch_actuators, p.turbine.blades, demand, m.pitch, moved, armed, h)
    lost_accelerometers = s.validity.lost >> Sensor.FORE_AFT_ACCELERATION
    nacelle.watch_accelerometers(p.faults, s.nacelle, s.raw, lost_accelerometers, armed=loaded, dt=h)
    has_heading = not validity.is_lost(s.validity, Sensor.HEADING)
    nacelle.watch_yaw(p.faults, s.nacelle, m, s.demands, ours=p.yaw.enabled, armed=running and has_heading, dt=h)


@kernel
def _detect(p: Settings, s: State) -> None:
    turbine, m, dt = p.turbine, s.validity.checked, s.dt
    armed = time_now(s) + dt > p.faults.arming_time
    running = armed and is_generating(s)
    loaded = running and m.rotor_speed > WATCHED_SPEED * turbine.rated_speed

    if turbine.blades == 3:  # it takes two blades to outvote one
        _watch_moments(p, s, loaded)
    speed_sensors.step(p.faults, s.speed_sensors, m, turbine.gear_ratio, s.validity.lost, armed, dt)
    nacelle.watch_tower(p.faults, s.nacelle, m, armed=running and s.supervisor.overspeed_armed, dt=dt)
    if s.steps > 1:
        nacelle.watch_grid(p.faults, s.nacelle, m, s.demands, s.torque.rated_torque, dt)
    elapsed = rounds.step(s.rounds, dt)
    if elapsed > 0:
        _watch_slow_faults(p, s, armed, running, loaded, elapsed)

    outvoted = s.speed_sensors.found & presence.MOTIONS
    dead_accelerometers = s.nacelle.dead << Sensor.FORE_AFT_ACCELERATION
    s.distrusted = outvoted | dead_accelerometers


@kernel
def _tell_of_faults(p: Settings, s: State) -> None:
    tell_each(s, notices.SPEED, s.speed_sensors.found)  # its last bit is SPEEDS_DISAGREE
    tell_each(s, notices.ACCELEROMETER, s.nacelle.dead)
    tell(s, notices.GRID, s.nacelle.grid_lost)
    tell(s, notices.YAW_MOTOR, s.nacelle.yaw_failed)
    tell(s, notices.TOWER, s.nacelle.tower_tripped)
    tell(s, notices.PITCH_HELD, pitch_actuators.is_ignored(s.pitch_actuators))
    if not has_all_moments(s) or p.faults.spare_moment_record or s.pitch_actuators.failed:
        seldom()
        _tell_of_blades(s)


@kernel
def _tell_of_blades(s: State) -> None:
    for blade in range(3):
        main, spare = s.blade_moments.sensors[blade], s.blade_moments.sensors[3 + blade]
        if main.kind != Kind.NONE:
            tell(s, notices.MOMENT + 4 * blade + main.kind - 1, True)
        tell(s, notices.SPARE + blade, spare.kind != Kind.NONE)
        tell_each(s, notices.PITCH + 2 * blade, int(s.pitch_actuators.pitch_fault[blade]))


@kernel
def step(p: Settings, s: State) -> None:
    gate(p, s)
    s.good_moments = validity.sound_of_three(s.validity, Sensor.BLADE_1_ROOT_MOMENT)
    _tell_of_gate(p, s)
    tether.step(p.actuator, s.tether, s.limiter, s.validity.checked.pitch, p.turbine.blades, s.dt)
    if p.faults.enabled:
        _detect(p, s)
        _tell_of_faults(p, s)
