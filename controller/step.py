"""One step of the controller: checks, observers, supervisor, loops, limiter. Here, and only here, the parts meet."""

import math

from rotorloop import notices, supervisor
from rotorloop.blocks import coleman
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp, unit_phasor
from rotorloop.faults import blade_moments, gust, nacelle, pitch_actuators, speed_sensors, validity
from rotorloop.faults.validity import Sensor
from rotorloop.loops import (
    avoidance,
    balancing,
    drive,
    drive_train_damper,
    esc,
    fore_aft_damper,
    gust_pitch,
    handover,
    ipc,
    limiter,
    lqg,
    min_pitch,
    pitch,
    predictive_stop,
    schedule,
    setpoints,
    shutdown,
    side_damper,
    speed_filter,
    torque,
    wake_mixing,
    yaw,
)
from rotorloop.observers import blade_wind, rotor_wind, tower_motion, tower_position
from rotorloop.records import Settings, State
from rotorloop.supervisor import Mode

WATCHED_SPEED = 0.3  # share of rated speed above which the moments say enough about their sensors
FEATHERED = 0.02  # rad from the greatest pitch


@kernel
def _is_lost(s: State, sensor: int) -> bool:
    return s.validity.lost >> sensor & 1 == 1


@kernel
def _is_blind(s: State) -> bool:
    return s.validity.lost & validity.BOTH_SPEEDS == validity.BOTH_SPEEDS


@kernel
def _gearing(p: Settings) -> float:
    """The rotor's torque for each unit of the generator's."""
    return p.turbine.gear_ratio / p.turbine.gearbox_efficiency


@kernel
def _check(p: Settings, s: State) -> None:
    t, m, out, dt, f = p.turbine, s.validity.checked, s.demands, s.dt, p.faults
    validity.step(p.sensors, s.validity, s.raw, out, s.distrusted, t.gear_ratio, dt)
    lost = s.validity.lost
    s.good_moments = ~lost >> Sensor.BLADE_1_ROOT_MOMENT.value & 7
    s.notices |= (lost & ~s.distrusted) << notices.LOST
    s.notices |= (not abs(s.raw.step - dt) <= 0.1 * dt) << notices.CHANGED_STEP
    if not f.enabled:
        return

    armed, generating = s.steps * dt > f.arming_time, s.supervisor.mode <= Mode.START_UP.value
    watch = m.rotor_speed if armed and generating and m.rotor_speed > WATCHED_SPEED * t.rated_speed else 0.0
    known = s.good_moments | s.validity.good_spares << 3
    s.good_moments = blade_moments.step(
        f, s.blade_moments, m.root_moment, m.spare_moment, known, s.balancing.trim_moment, watch, dt
    )
    pitch_actuators.step(f, s.pitch_actuators, out.pitch_demand, m.pitch, armed, dt)
    speed_sensors.step(f, s.speed_sensors, m, t.gear_ratio, lost, armed, dt)
    nacelle.watch_accelerometers(f, s.nacelle, m, lost >> Sensor.FORE_AFT_ACCELERATION.value, watch > 0, dt)
    if s.steps > 1:
        nacelle.watch_grid(f, s.nacelle, m, out, s.torque.rated_torque, dt)
    nacelle.watch_yaw(f, s.nacelle, m, out, armed and not _is_lost(s, Sensor.HEADING.value), dt)

    s.distrusted = s.speed_sensors.found & 7 | s.nacelle.dead << Sensor.FORE_AFT_ACCELERATION.value
    s.notices |= s.speed_sensors.found << notices.SPEED | s.nacelle.dead << notices.ACCELEROMETER
    s.notices |= s.nacelle.grid_lost << notices.GRID | s.nacelle.yaw_failed << notices.YAW_MOTOR
    for i in range(3):
        s.notices |= (1 << s.blade_moments.sensors[i].kind >> 1) << (notices.MOMENT + 4 * i)
        s.notices |= (s.blade_moments.sensors[3 + i].kind > 0) << (notices.SPARE + i)
        s.notices |= int(s.pitch_actuators.pitch_fault[i]) << (notices.PITCH + 2 * i)


@kernel
def _observe(p: Settings, s: State, turn: complex) -> None:
    t, m, dt = p.turbine, s.validity.checked, s.dt
    good = 0 if _is_lost(s, Sensor.AZIMUTH.value) else s.good_moments
    speed_filter.step(p.speed_filter, s.speed_filter, m.generator_speed)
    if p.wind_estimator.enabled and not _is_blind(s):
        load = m.generator_torque * _gearing(p)
        rotor_wind.step(p.wind_estimator, s.wind_estimator, m.rotor_speed, coleman.mean(m.pitch), load, dt)
    if p.blade_wind.enabled and p.blade_model.enabled:
        known = good | (~s.validity.lost >> Sensor.BLADE_1_IN_PLANE_MOMENT.value & 7) << 3
        blade_wind.step(
            p.blade_wind, p.blade_model, s.blade_wind, m, known, s.wind_estimator.wind_estimate, t.rotor_radius, dt
        )
    if p.tower_observer.enabled:
        tower_motion.step(s.tower_observer, m, turn, good == 7, s.limiter.per_second)
    if p.events.enabled:
        # A sensor's jump is a gust to the observer until it is isolated, and so is the loss of one of its inputs.
        sound = s.blade_wind.blade_wind_valid and good == 7 and s.supervisor.mode <= Mode.EXTREME_EVENT.value
        gust.step(p.events, s.gust, s.blade_wind.mean_blade_wind, m.rotor_speed, sound, dt)


@kernel
def _fore_aft_acceleration(p: Settings, s: State) -> float:
    wanted = p.fore_aft_damper.source == fore_aft_damper.Source.BLADE_LOADS.value
    if p.tower_observer.enabled and wanted:
        return s.tower_observer.tower_acceleration
    return s.validity.checked.fore_aft_acceleration


@kernel
def _supervise(p: Settings, s: State) -> None:
    t, m, dt, boss, aim = p.turbine, s.validity.checked, s.dt, s.supervisor, s.setpoints
    s.demands.yaw_rate_demand = yaw.step(p.yaw, p.pitch_yaw, s.yaw, m.yaw_error, m.heading, s.nacelle.yaw_failed, dt)
    speed_share = min(m.rotor_speed, m.generator_speed / t.gear_ratio) / t.rated_speed
    supervisor.watch_trips(p.supervisor, boss, speed_share, s.yaw.mean_yaw_error, dt)
    setpoints.want(p.setpoints, aim, m.demanded_power / t.rated_power)

    steerable = p.pitch_yaw.enabled and s.ipc.first_harmonic and m.individual_pitch and _individual_loads(s)
    severe = s.pitch_actuators.failed or s.nacelle.grid_lost or s.speed_sensors.found & speed_sensors.UNDECIDED
    when = supervisor.TRIPPED * (severe != 0 or (s.nacelle.yaw_failed and not steerable))
    when |= supervisor.GUST * s.gust.gust | supervisor.DERATING * (min(aim.wanted_power, aim.wanted_speed) < 1)
    when |= supervisor.UP_TO_SPEED * (aim.speed_setpoint >= aim.wanted_speed)
    when |= supervisor.FEATHERED * (s.limiter.collective.position > s.limiter.limits.high - FEATHERED)
    wind = m.hub_wind if m.hub_wind > 0 else s.wind_estimator.wind_estimate
    if m.hub_wind <= 0 and (boss.mode > Mode.EXTREME_EVENT.value or not p.wind_estimator.enabled):
        wind = 0.5 * (p.supervisor.cut_in_wind + p.supervisor.restart_wind)  # nothing tells it, so try again in a while
    supervisor.step(p.supervisor, boss, when, s.steps * dt, wind, _is_blind(s), dt)

    s.notices &= ~notices.PASSING
    s.notices |= (boss.mode == Mode.EXTREME_EVENT.value) << notices.GUST | boss.storm << notices.STORM
    s.notices |= boss.overspeed_tripped << notices.OVERSPEED | boss.yaw_tripped << notices.YAW_ERROR
    s.notices |= (boss.blind_steps * dt > p.supervisor.blind_time) << notices.BLIND

    if boss.entered and boss.mode >= Mode.START_UP.value:  # each of these takes over from where the turbine is
        aim.speed_setpoint = clamp(speed_share, 0.3 * aim.wanted_speed * (boss.mode == Mode.START_UP.value), 1.0)
        shutdown.begin(p.shutdown, s.shutdown, s.limiter.collective.position, s.limiter.collective.move / dt)
    if boss.mode == Mode.START_UP.value:
        setpoints.step(p.setpoints, aim, aim.wanted_speed, 1 / p.supervisor.start_ramp, dt)
    elif boss.mode > Mode.START_UP.value:
        setpoints.step(p.setpoints, aim, 0.0, 1 / p.shutdown.ramp_time, dt)
    else:
        setpoints.step(p.setpoints, aim, aim.wanted_speed, p.setpoints.rate, dt)


@kernel
def _individual_loads(s: State) -> bool:
    """Whether individual pitch has what it needs: the azimuth, and two moments with a stand-in for the third."""
    enough = s.good_moments == 7 or (s.good_moments & (s.good_moments - 1) != 0 and s.blade_moments.steady_moment != 0)
    return enough and not _is_lost(s, Sensor.AZIMUTH.value)


@kernel
def _least_pitch(p: Settings, s: State) -> float:
    stop, wind = s.limiter.limits.low, s.wind_estimator.wind_estimate
    least = min_pitch.step(p.min_pitch, s.min_pitch, p.wind_estimator.enabled, wind, s.schedule.power_share, stop)
    if p.events.enabled:
        coming = s.blade_wind.mean_blade_wind + p.events.lead_time * max(s.gust.gust_rise, 0.0)
        active = s.supervisor.mode == Mode.EXTREME_EVENT.value
        least = gust_pitch.step(s.gust_pitch, p.events.wind, p.events.pitch, coming, active, least)
    return max(least, stop + p.pitch_yaw.room * s.nacelle.yaw_failed + s.wake_mixing.mixing_amplitude)


@kernel
def _torque(p: Settings, s: State, least: float) -> float:
    m, dt, speed, mode = s.validity.checked, s.dt, s.speed_filter.filtered_speed, s.supervisor.mode
    gain = s.esc.gain_in_force
    if p.esc.enabled:
        felt = s.blade_wind
        usable = s.torque.on_curve and mode == Mode.PRODUCTION.value and s.pitch.speed_loop_pitch <= least
        usable &= not _is_blind(s) and (felt.blade_wind_valid or p.esc.scheme != esc.Scheme.NORMALISED.value)
        ratio = m.generator_speed / (s.torque.speed_per_wind * max(felt.mean_blade_wind, 1.0))
        gain = esc.step(
            p.esc, s.esc, m.generator_speed, m.generator_torque, felt.model_torque / _gearing(p), ratio, usable, dt
        )
    allowed = (0.0, math.inf)
    if p.avoidance.enabled:
        natural_speed = math.sqrt(s.torque.law_torque / gain)
        allowed = avoidance.step(p.avoidance, s.avoidance, natural_speed, p.turbine.gear_ratio, dt)
    wind = s.wind_estimator.wind_estimate
    base = torque.step(p.torque, s.torque, speed, s.handover.torque_reference, allowed, gain, wind, dt)
    if mode > Mode.START_UP.value:
        base = _braking(p, s) * predictive_stop.braking_share(speed / s.torque.rated_speed)
    damping = side_damper.step(p.side_damper, s.side_damper, m.side_acceleration)
    damping += drive_train_damper.step(p.drive_train_damper, s.drive_train_damper, m.generator_speed)
    return torque.limit(p.torque, s.torque, base, damping, s.demands.torque_demand, dt)


@kernel
def _braking(p: Settings, s: State) -> float:
    """The generator's torque in a stop, at full speed."""
    stopping = s.supervisor.mode == Mode.SHUTDOWN.value or s.supervisor.mode == Mode.STORM_STOP.value
    return (
        min(s.torque.rated_torque, p.torque.max_torque)
        if stopping and not s.nacelle.grid_lost and not _is_blind(s)
        else 0.0
    )


@kernel
def _stopping_pitch(p: Settings, s: State, speed_loop: float) -> float:
    t, m, now, failed = p.turbine, s.validity.checked, s.shutdown.predictor.now, s.pitch_actuators.failed
    stuck = failed >> 1  # its index, where it is one blade
    felt = s.blade_wind
    now.wind = felt.mean_blade_wind if felt.blade_wind_valid else s.wind_estimator.wind_estimate
    now.speed, now.rated_speed, now.radius = m.rotor_speed, t.rated_speed, t.rotor_radius
    now.braking, now.lag = _braking(p, s) * _gearing(p), 2 * p.actuator.damping / p.actuator.frequency
    now.max_rate, now.max_pitch = p.actuator.max_rate, s.limiter.limits.high
    now.stuck, now.stuck_pitch = failed != 0, m.pitch[min(stuck, 2)]
    now.pitch = 1.5 * coleman.mean(m.pitch) - 0.5 * now.stuck_pitch if failed else coleman.mean(m.pitch)
    now.position, now.velocity = s.tower_position.tower_position, s.tower_position.rate
    trusted = not _is_blind(s) and not s.speed_sensors.found & speed_sensors.UNDECIDED and failed & (failed - 1) == 0
    trusted &= not s.supervisor.overspeed_tripped and (
        now.wind > 0 or p.shutdown.method != shutdown.Method.PREDICTIVE.value
    )
    if s.supervisor.overspeed_tripped:
        s.shutdown.rate = now.max_rate
    return shutdown.step(p.shutdown, p.predictive_stop, s.shutdown, speed_loop, trusted, s.dt)


@kernel
def _collective(p: Settings, s: State, least: float, fade: float) -> float:
    m, dt, at, mode, top = s.validity.checked, s.dt, s.schedule.cursor, s.supervisor.mode, s.limiter.limits.high
    if p.predictive_stop.enabled:
        model = p.predictive_stop
        static = model.thrust_per_moment * coleman.mean(m.root_moment) / (model.tower_mass * model.tower_frequency**2)
        tower_position.step(s.tower_position, _fore_aft_acceleration(p, s), static, model.tower_frequency, dt)
    error = s.speed_filter.filtered_speed - s.handover.pitch_reference
    wanted = pitch.step(p.pitch, s.pitch, at, error, least, top, dt)
    damping = fore_aft_damper.step(p.fore_aft_damper, s.fore_aft_damper, at, _fore_aft_acceleration(p, s), fade)
    if mode <= Mode.START_UP.value:
        return wanted + damping
    if mode == Mode.SHUTDOWN.value or mode == Mode.STORM_STOP.value:
        collective = _stopping_pitch(p, s, wanted)
    else:
        goal, move = top if mode == Mode.PARKED.value else p.supervisor.idle_pitch, 0.3 * p.actuator.max_rate * dt
        collective = s.shutdown.demand = s.shutdown.demand + clamp(goal - s.shutdown.demand, -move, move)
    pitch.follow(s.pitch, collective - wanted)
    return collective


@kernel
def _individual(p: Settings, s: State, turn: complex, fade: float, rest: tuple[float, float, float]) -> complex:
    """Run the integrators, and return the phasor of what the other laws add."""
    m, at, speed = s.validity.checked, s.schedule.cursor, s.validity.checked.rotor_speed
    usable, whole, steering = m.individual_pitch and _individual_loads(s), s.good_moments == 7, s.nacelle.yaw_failed
    others = 0j
    if s.ipc.active:
        s.notices |= (not m.individual_pitch) << notices.COLLECTIVE_HOST
        weight = max(fade, steering and s.supervisor.mode <= Mode.START_UP.value) * usable
        multivariable = p.lqg.enabled and s.ipc.first_harmonic and s.ipc.second_harmonic
        if multivariable:
            multivariable = whole and not steering and abs(speed / p.turbine.rated_speed - 1) < lqg.SPEED_BAND
            own = weight * multivariable
            room = (min(rest[0], own * p.ipc.max_amplitude), rest[1], rest[2])
            others = lqg.step(p.lqg, s.lqg, at, m.root_moment, turn, speed, own, room, s.ipc.unwind_share)
        target = complex(0.0, -s.yaw.yaw_moment_demand)
        ipc.step(p.ipc, s.ipc, at, m.root_moment, target, not multivariable, whole, turn, speed, weight, rest)
    if p.balancing.enabled:
        others += balancing.step(p.balancing, s.balancing, m, turn, fade * (usable and whole), s.dt)
    return others


@kernel
def step(p: Settings, s: State) -> None:
    """Turn `s.raw` into `s.demands`."""
    m, out, dt, aim = s.validity.checked, s.demands, s.dt, s.setpoints
    if s.steps == 0:
        s.raw.generator_torque = out.torque_demand  # the host has no previous step to report
    s.steps += 1
    _check(p, s)
    turn = unit_phasor(m.azimuth)
    _observe(p, s, turn)
    _supervise(p, s)

    # The operating point
    generating = s.supervisor.mode <= Mode.START_UP.value
    torque.aim(s.torque, aim.power_setpoint, aim.speed_setpoint)
    loading = (1 - s.torque.spare) * min(s.speed_filter.filtered_speed / (s.torque.rated_speed * aim.wanted_speed), 1.0)
    schedule.step(p.schedule, s.schedule, s.limiter.collective.position, loading if generating else 0.0)
    fade, least = s.schedule.load_fade * generating, _least_pitch(p, s)
    spare_torque = s.torque.spare * (s.supervisor.mode < Mode.START_UP.value)
    handover.step(p.handover, s.handover, s.torque.top_speed, max(s.pitch.speed_loop_pitch - least, 0.0), spare_torque)

    out.torque_demand = _torque(p, s, least)

    # Collective pitch has the first claim on the actuator, and individual pitch gets what is left.
    pulse, helix = 0.0, 0j
    if p.wake_mixing.enabled:
        pulse, helix = wake_mixing.step(p.wake_mixing, s.wake_mixing, turn, (1 - fade) * generating, dt)
    rest = limiter.limit_collective(s.limiter, _collective(p, s, least, fade) + pulse)
    pitch.unwind(p.pitch, s.pitch, s.limiter.collective_cut, dt)
    coleman.spread(0.0, (_individual(p, s, turn, fade, rest) + helix) * m.individual_pitch, s.offsets)
    for i in range(3):
        s.offsets[i] += s.ipc.ipc_offset[i]
    limiter.limit_blades(s.limiter, s.offsets, out.pitch_demand)
    if s.ipc.active:
        ipc.unwind(s.ipc, s.limiter.offset_cut, turn)

    drive.rates(s.drive, s.limiter.limits, out.pitch_demand, m.pitch, s.limiter.per_second, out.pitch_rate_demand)
    out.collective_rate_demand = coleman.mean(out.pitch_rate_demand)
    out.collective_demand = s.limiter.collective.position
    if p.actuator.emulate:
        drive.emulate(s.drive, s.limiter.limits, out.pitch_demand)
        out.collective_demand = coleman.mean(out.pitch_demand)
