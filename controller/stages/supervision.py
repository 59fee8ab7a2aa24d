"""The third stage: yaw, the trips, the operating mode, and the set-points that follow from it."""

from rotorloop import notices, supervisor
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp
from rotorloop.faults import speed_sensors
from rotorloop.loops import excitation, farm, fixed_pitch, open_loop, setpoints, shutdown, yaw
from rotorloop.records import Settings, State
from rotorloop.stages.condition import has_individual_loads, is_blind, is_generating, time_now
from rotorloop.stages.telling import is_faulted, tell, tell_while
from rotorloop.supervisor import Mode

FEATHERED = 0.02  # rad from the greatest pitch
RESTING_SPEED = 0.3  # share of rated
CATCH_UP_TIME, CATCH_UP_PITCH = 2.0, 0.5  # after the first call: this time in s, and that of this travel in rad


@kernel
def want(p: Settings, s: State) -> None:
    """Take the least of the powers that the file, the host and the farm allow."""
    rated = p.turbine.rated_power
    setpoints.want(p.setpoints, s.setpoints, s.validity.checked.demanded_power / rated, s.farm.power / rated)


@kernel
def _is_tripped(p: Settings, s: State) -> bool:
    if s.pitch_actuators.failed or s.nacelle.grid_lost or s.nacelle.tower_tripped:
        return True
    if s.nacelle.yaw_failed:
        has_pitch = s.ipc.first_harmonic and s.validity.checked.individual_pitch and not p.fixed_pitch.enabled
        if not (p.pitch_yaw.enabled and has_pitch and has_individual_loads(s)):
            return True
    return s.speed_sensors.found & speed_sensors.UNDECIDED != 0


@kernel
def _is_at_rest(p: Settings, s: State, speed_share: float) -> bool:
    if p.fixed_pitch.enabled:
        return speed_share < fixed_pitch.BRAKE_SPEED
    feathering = s.limiter.collective.position > s.limiter.limits.high - FEATHERED
    return feathering and (speed_share < RESTING_SPEED or is_blind(s))


@kernel
def _conditions(p: Settings, s: State, speed_share: float) -> int:
    aim = s.setpoints
    when = supervisor.TRIPPED * _is_tripped(p, s) | supervisor.AT_REST * _is_at_rest(p, s, speed_share)
    when |= supervisor.GUST * s.gust.gust | supervisor.DERATING * (min(aim.wanted_power, aim.wanted_speed) < 1)
    when |= supervisor.STOP_ASKED * (s.farm.stop != 0)
    return when | supervisor.UP_TO_SPEED * (aim.speed_setpoint >= aim.wanted_speed)


@kernel
def _is_recovering(p: Settings, s: State, speed_share: float) -> bool:
    """Whether the blades may still be catching up with a first call that was too fast, or too fine for the wind."""
    time, allowed = time_now(s), CATCH_UP_TIME + CATCH_UP_PITCH / p.actuator.max_rate
    too_fast = speed_share > p.supervisor.overspeed_trip
    return not s.tether.pitch_held and time < (4 * allowed if too_fast else allowed)


@kernel
def unknown_wind(p: Settings) -> float:
    """What stands in where nothing tells the wind: one to start in, so that a stopped turbine tries in a while."""
    return 0.5 * (p.supervisor.cut_in_wind + p.supervisor.restart_wind)


@kernel
def _wind(p: Settings, s: State, speed_share: float) -> float:
    if s.validity.checked.hub_wind > 0:
        return s.validity.checked.hub_wind
    producing = s.supervisor.mode < Mode.START_UP.value or (is_generating(s) and speed_share > 0.7)
    if producing and p.wind_estimator.enabled:
        return s.wind_estimator.wind_estimate
    return unknown_wind(p)


@kernel
def _aim(p: Settings, s: State, speed_share: float) -> None:
    dt, boss, aim = s.dt, s.supervisor, s.setpoints
    if boss.entered and boss.mode >= Mode.START_UP.value:  # each of these takes over from where the turbine is
        aim.speed_setpoint = clamp(speed_share, 0.3 * aim.wanted_speed * (boss.mode == Mode.START_UP.value), 1.0)
        shutdown.begin(p.shutdown, s.shutdown, s.limiter.collective.position, s.limiter.collective.move / dt)
    if boss.mode == Mode.START_UP.value:
        ramp = 0.0 if s.tether.pitch_held else 1 / p.supervisor.start_ramp
        setpoints.step(p.setpoints, aim, aim.wanted_speed, ramp, dt)
    elif boss.mode > Mode.START_UP.value:
        setpoints.step(p.setpoints, aim, 0.0, 1 / p.shutdown.ramp_time, dt)
    else:
        setpoints.step(p.setpoints, aim, aim.wanted_speed, p.setpoints.rate, dt)


@kernel
def _tell(p: Settings, s: State) -> None:
    boss = s.supervisor
    tell_while(s, notices.GUST, boss.mode == Mode.EXTREME_EVENT.value)
    tell_while(s, notices.STORM, boss.storm)
    tell(s, notices.OVERSPEED, boss.overspeed_tripped)
    tell(s, notices.YAW_ERROR, boss.yaw_tripped)
    tell(s, notices.EMERGENCY, boss.emergency)
    tell(s, notices.BLIND, boss.blind_steps * s.dt > p.supervisor.blind_time)


@kernel
def step(p: Settings, s: State) -> None:
    t, m, dt, boss, out, time = p.turbine, s.validity.checked, s.dt, s.supervisor, s.demands, time_now(s)
    farm.step(s.farm, dt)
    out.yaw_rate_demand = yaw.step(
        p.yaw, p.pitch_yaw, s.yaw, m.yaw_error, m.heading, s.farm.farm_yaw_offset, s.nacelle.yaw_failed, dt
    )
    speed_share = min(m.rotor_speed, m.generator_speed / t.gear_ratio) / t.rated_speed
    recovering = not boss.overspeed_armed and _is_recovering(p, s, speed_share)
    supervisor.watch_trips(
        p.supervisor, boss, 0.0 if is_blind(s) else speed_share, s.yaw.mean_yaw_error, recovering, dt
    )
    boss.emergency |= s.farm.stop & farm.EMERGENCY != 0
    want(p, s)
    when, wind = _conditions(p, s, speed_share), _wind(p, s, speed_share)
    supervisor.step(p.supervisor, boss, when, time + dt, wind, is_blind(s), dt)
    _tell(p, s)
    _aim(p, s, speed_share)

    if p.open_loop.enabled:
        open_loop.step(p.open_loop, s.open_loop, time, is_generating(s))
        out.yaw_rate_demand = open_loop.value(s.open_loop, p.open_loop.yaw_rate, out.yaw_rate_demand)
    if out.yaw_rate_demand != 0:
        tell(s, notices.YAW_HELD, yaw.is_ignored(s.yaw, out.yaw_rate_demand, dt))
    if p.excitation.enabled:
        excitation.step(p.excitation, s.excitation, time, boss.mode <= Mode.DERATED.value and not is_faulted(s), dt)
