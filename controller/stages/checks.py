"""The first stage: the gate for every measurement, and the fault detectors."""

from rotorloop import notices
from rotorloop.blocks import coleman
from rotorloop.blocks.jit import kernel
from rotorloop.faults import blade_moments, nacelle, pitch_actuators, speed_sensors, validity
from rotorloop.faults.validity import Sensor
from rotorloop.records import Settings, State
from rotorloop.stages.condition import is_generating, is_lost

WATCHED_SPEED = 0.3  # share of rated speed above which the moments say enough about their sensors


@kernel
def gate(p: Settings, s: State) -> None:
    """On two blades, the third of each measurement becomes the mean of the two."""
    raw, m, two = s.raw, s.validity.checked, p.turbine.blades == 2
    if two:
        raw.pitch[2] = raw.root_moment[2] = raw.in_plane_moment[2] = 0.0
    validity.step(p.sensors, s.validity, raw, s.demands, s.distrusted, p.turbine.gear_ratio, s.dt)
    if two:
        coleman.complete_pair(m.pitch)
        coleman.complete_pair(m.root_moment)
        coleman.complete_pair(m.in_plane_moment)


@kernel
def step(p: Settings, s: State) -> None:
    t, m, out, dt, f = p.turbine, s.validity.checked, s.demands, s.dt, p.faults
    gate(p, s)
    lost = s.validity.lost
    s.good_moments = ~lost >> Sensor.BLADE_1_ROOT_MOMENT.value & 7
    s.notices |= (lost & ~s.distrusted) << notices.LOST
    s.notices |= (not abs(s.raw.step - dt) <= 0.1 * dt) << notices.CHANGED_STEP
    if not f.enabled:
        return

    armed = s.steps * dt > f.arming_time
    watch = m.rotor_speed if armed and is_generating(s) and m.rotor_speed > WATCHED_SPEED * t.rated_speed else 0.0
    if t.blades == 3:  # it takes two blades to outvote one
        known = s.good_moments | s.validity.good_spares << 3
        s.good_moments = blade_moments.step(
            f, s.blade_moments, m.root_moment, m.spare_moment, known, s.balancing.trim_moment, watch, dt
        )
    pitch_actuators.step(f, s.pitch_actuators, t.blades, out.pitch_demand, m.pitch, armed, dt)
    speed_sensors.step(f, s.speed_sensors, m, t.gear_ratio, lost, armed, dt)
    nacelle.watch_accelerometers(f, s.nacelle, m, lost >> Sensor.FORE_AFT_ACCELERATION.value, watch > 0, dt)
    if s.steps > 1:
        nacelle.watch_grid(f, s.nacelle, m, out, s.torque.rated_torque, dt)
    nacelle.watch_yaw(f, s.nacelle, m, out, armed and not is_lost(s, Sensor.HEADING.value), dt)

    s.distrusted = s.speed_sensors.found & 7 | s.nacelle.dead << Sensor.FORE_AFT_ACCELERATION.value
    s.notices |= s.speed_sensors.found << notices.SPEED | s.nacelle.dead << notices.ACCELEROMETER
    s.notices |= s.nacelle.grid_lost << notices.GRID | s.nacelle.yaw_failed << notices.YAW_MOTOR
    for i in range(3):
        s.notices |= (1 << s.blade_moments.sensors[i].kind >> 1) << (notices.MOMENT + 4 * i)
        s.notices |= (s.blade_moments.sensors[3 + i].kind > 0) << (notices.SPARE + i)
        s.notices |= int(s.pitch_actuators.pitch_fault[i]) << (notices.PITCH + 2 * i)
