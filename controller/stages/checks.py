"""The first stage: the gate for every measurement, and the fault detectors."""

import math

from rotorloop import notices
from rotorloop.blocks import coleman
from rotorloop.blocks.jit import kernel
from rotorloop.faults import blade_moments, nacelle, pitch_actuators, presence, speed_sensors, validity
from rotorloop.faults.validity import Sensor
from rotorloop.loops import tether
from rotorloop.records import Settings, State
from rotorloop.stages.condition import is_generating, is_lost, time_now
from rotorloop.stages.telling import tell, tell_each

WATCHED_SPEED = 0.3  # share of rated speed above which the moments say enough about their sensors
WATCHED_YAW = math.radians(40)  # beyond this, one blade after the other stalls, and its moment jumps


@kernel
def gate(p: Settings, s: State) -> None:
    """On two blades, the third of each measurement becomes the mean of the two."""
    t, raw, m = p.turbine, s.raw, s.validity.checked
    if t.blades == 2:
        raw.pitch[2] = raw.root_moment[2] = raw.in_plane_moment[2] = 0.0
    presence.step(s.presence, raw, t.blades, t.rated_speed, t.gear_ratio, s.dt)
    validity.step(p.sensors, s.validity, raw, s.demands, s.distrusted | s.presence.missing, t.gear_ratio, s.dt)
    if t.blades == 2:
        coleman.complete_pair(m.pitch)
        coleman.complete_pair(m.root_moment)
        coleman.complete_pair(m.in_plane_moment)


@kernel
def _tell_of_gate(p: Settings, s: State) -> None:
    missing = s.presence.missing
    tell_each(s, notices.LOST, s.validity.lost & ~(s.distrusted | missing))
    if missing and time_now(s) > presence.WAIT:
        needs_loads = s.ipc.active or p.blade_wind.enabled or p.tower_observer.enabled or p.flaps.enabled
        tell(s, notices.NO_LOADS, needs_loads and missing & presence.MOMENTS != 0)
        tell_each(s, notices.NO_MOTION, missing & presence.MOTIONS)


@kernel
def _detect(p: Settings, s: State) -> None:
    t, m, out, dt, f, lost = p.turbine, s.validity.checked, s.demands, s.dt, p.faults, s.validity.lost
    armed = time_now(s) + dt > f.arming_time
    running = armed and is_generating(s)
    loaded = running and m.rotor_speed > WATCHED_SPEED * t.rated_speed
    if t.blades == 3:  # it takes two blades to outvote one
        askew = max(abs(m.yaw_error), abs(s.blade_wind.yaw_misalignment)) > WATCHED_YAW  # the latter is the last step's
        known, speed = s.good_moments | s.validity.good_spares << 3, m.rotor_speed if loaded and not askew else 0.0
        s.good_moments = blade_moments.step(
            f, s.blade_moments, m.root_moment, m.spare_moment, known, s.balancing.trim_moment, speed, dt
        )
    pitch_actuators.step(f, s.pitch_actuators, t.blades, out.pitch_demand, m.pitch, s.tether.has_moved, armed, dt)
    speed_sensors.step(f, s.speed_sensors, m, t.gear_ratio, lost, armed, dt)
    nacelle.watch_accelerometers(f, s.nacelle, s.raw, lost >> Sensor.FORE_AFT_ACCELERATION.value, loaded, dt)
    nacelle.watch_tower(f, s.nacelle, m, running and s.supervisor.overspeed_armed, dt)
    if s.steps > 1:
        nacelle.watch_grid(f, s.nacelle, m, out, s.torque.rated_torque, dt)
    nacelle.watch_yaw(f, s.nacelle, m, out, p.yaw.enabled, running and not is_lost(s, Sensor.HEADING.value), dt)
    s.distrusted = s.speed_sensors.found & 7 | s.nacelle.dead << Sensor.FORE_AFT_ACCELERATION.value


@kernel
def _tell_of_faults(s: State) -> None:
    tell_each(s, notices.SPEED, s.speed_sensors.found)  # its last bit is SPEEDS_DISAGREE
    tell_each(s, notices.ACCELEROMETER, s.nacelle.dead)
    tell(s, notices.GRID, s.nacelle.grid_lost)
    tell(s, notices.YAW_MOTOR, s.nacelle.yaw_failed)
    tell(s, notices.TOWER, s.nacelle.tower_tripped)
    tell(s, notices.PITCH_HELD, pitch_actuators.is_ignored(s.pitch_actuators))
    for i in range(3):
        tell_each(s, notices.MOMENT + 4 * i, 1 << s.blade_moments.sensors[i].kind >> 1)
        tell(s, notices.SPARE + i, s.blade_moments.sensors[3 + i].kind > 0)
        tell_each(s, notices.PITCH + 2 * i, int(s.pitch_actuators.pitch_fault[i]))


@kernel
def step(p: Settings, s: State) -> None:
    gate(p, s)
    s.good_moments = ~s.validity.lost >> Sensor.BLADE_1_ROOT_MOMENT.value & 7
    _tell_of_gate(p, s)
    tether.step(p.actuator, s.tether, s.limiter, s.validity.checked.pitch, p.turbine.blades, s.dt)
    if p.faults.enabled:
        _detect(p, s)
        _tell_of_faults(s)
