"""Supervision: the trips, the operating mode, and the set-points and test signals that follow from it."""

from rotorloop import notices, supervisor
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.faults import speed_sensors
from rotorloop.loops import excitation, farm, fixed_pitch, open_loop, stop_limits
from rotorloop.records import Settings, State
from rotorloop.stages import aiming
from rotorloop.stages.condition import has_individual_loads, is_blind, is_generating, is_producing, time_now
from rotorloop.stages.telling import is_faulted, tell, tell_each, tell_while
from rotorloop.supervisor import Mode

FEATHERED = 0.02  # rad from the greatest pitch
RESTING_SPEED, ESTIMATING_SPEED = 0.3, 0.7  # shares of rated
CATCH_UP_TIME, CATCH_UP_PITCH = 2.0, 0.5  # after the first call: this time in s, and that of this travel in rad


@kernel
def _can_yaw_by_pitch(p: Settings, s: State) -> bool:
    has_pitch = s.ipc.first_harmonic and s.validity.checked.individual_pitch and not p.fixed_pitch.enabled
    return p.pitch_yaw.enabled and has_pitch and has_individual_loads(s)


@kernel
def _is_tripped(p: Settings, s: State) -> bool:
    if s.pitch_actuators.failed or s.nacelle.grid_lost or s.nacelle.tower_tripped:
        return True
    if s.nacelle.yaw_failed and not _can_yaw_by_pitch(p, s):
        return True
    if p.stop_limits.enabled and s.stop_limits.passed:
        return True
    return speed_sensors.is_undecided(s.speed_sensors)


@kernel
def _is_at_rest(p: Settings, s: State, speed_share: float) -> bool:
    if p.fixed_pitch.enabled:
        return speed_share < fixed_pitch.BRAKE_SPEED
    if s.limiter.collective.position <= s.limiter.limits.high - FEATHERED:
        return False
    seldom()
    return speed_share < RESTING_SPEED or is_blind(s)


@kernel
def _conditions(p: Settings, s: State, speed_share: float) -> int:
    aim = s.setpoints
    when = 0
    if _is_tripped(p, s):
        seldom()
        when |= supervisor.TRIPPED
    if _is_at_rest(p, s, speed_share):
        seldom()
        when |= supervisor.AT_REST
    if s.gust.gust:
        seldom()
        when |= supervisor.GUST
    if min(aim.wanted_power, aim.wanted_speed) < 1:
        seldom()
        when |= supervisor.DERATING
    if s.farm.stop:
        seldom()
        when |= supervisor.STOP_ASKED
    in_stages = p.staged_start.enabled and s.staged_start.start_stage != 0
    if aim.speed_setpoint >= aim.wanted_speed and not in_stages:
        when |= supervisor.UP_TO_SPEED
    return when


@kernel
def _is_recovering(p: Settings, s: State, speed_share: float) -> bool:
    """Whether the blades may still be catching up with a first call that was too fast, or too fine for the wind."""
    if s.supervisor.overspeed_armed or s.tether.pitch_held:
        return False
    seldom()
    allowed = CATCH_UP_TIME + CATCH_UP_PITCH / p.actuator.max_rate
    too_fast = speed_share > p.supervisor.overspeed_trip
    return time_now(s) < (4 * allowed if too_fast else allowed)


@kernel
def _watch_trips(p: Settings, s: State, speed_share: float) -> None:
    supervisor.watch_trips(
        p.supervisor,
        s.supervisor,
        speed_share=0.0 if is_blind(s) else speed_share,
        yaw_error=s.yaw.mean_yaw_error,
        recovering=_is_recovering(p, s, speed_share),
        dt=s.dt,
    )
    if s.farm.stop & farm.EMERGENCY:
        seldom()
        supervisor.ask_emergency_stop(s.supervisor)


@kernel
def unknown_wind(p: Settings) -> float:
    """What stands in where nothing tells the wind: one to start in, so that a stopped turbine tries in a while."""
    return 0.5 * (p.supervisor.cut_in_wind + p.supervisor.restart_wind)


@kernel
def _wind(p: Settings, s: State, speed_share: float) -> float:
    if s.validity.checked.hub_wind > 0:
        return s.validity.checked.hub_wind
    loaded = is_producing(s) or (is_generating(s) and speed_share > ESTIMATING_SPEED)
    if loaded and p.wind_estimator.enabled:
        return s.wind_estimator.wind_estimate
    return unknown_wind(p)


@kernel
def _rating_wind(p: Settings, s: State) -> float:
    """The estimate, while the rotor's load gives one."""
    if p.wind_estimator.enabled and is_producing(s):
        return s.wind_estimator.wind_estimate
    return s.supervisor.wind.output


@kernel
def _watch_limits(p: Settings, s: State, speed_share: float) -> None:
    watched = 0
    if is_generating(s) and time_now(s) >= p.stop_limits.from_time:
        watched = stop_limits.YAW_ERROR | stop_limits.SPEED | (stop_limits.PITCH if is_producing(s) else 0)
    pitch, yaw_error = s.limiter.collective.position, s.validity.checked.yaw_error
    stop_limits.step(p.stop_limits, s.stop_limits, pitch, yaw_error, speed_share, watched)
    tell_each(s, notices.STOP_LIMIT, s.stop_limits.passed)


@kernel
def _tell(p: Settings, s: State) -> None:
    own = s.supervisor
    tell_while(s, notices.GUST, own.mode == Mode.EXTREME_EVENT)
    tell_while(s, notices.STORM, own.storm)
    tell(s, notices.OVERSPEED, own.overspeed_tripped)
    tell(s, notices.YAW_ERROR, own.yaw_tripped)
    tell(s, notices.EMERGENCY, own.emergency)
    tell(s, notices.BLIND, own.blind_steps * s.dt > p.supervisor.blind_time)


@kernel
def step(p: Settings, s: State) -> None:
    m, time = s.validity.checked, time_now(s)
    speed_share = min(m.rotor_speed, m.generator_speed / p.turbine.gear_ratio) / p.turbine.rated_speed
    _watch_trips(p, s, speed_share)
    if p.stop_limits.enabled:
        seldom()
        _watch_limits(p, s, speed_share)
    aiming.want(p, s, time, _rating_wind(p, s))
    supervisor.step(
        p.supervisor,
        s.supervisor,
        when=_conditions(p, s, speed_share),
        time=time + s.dt,
        wind=_wind(p, s, speed_share),
        blind=is_blind(s),
        dt=s.dt,
    )
    _tell(p, s)
    aiming.step(p, s, speed_share)

    if p.open_loop.enabled:
        seldom()
        open_loop.step(p.open_loop, s.open_loop, time, allowed=is_generating(s))
    if p.excitation.enabled:
        seldom()
        healthy = s.supervisor.mode <= Mode.DERATED and not is_faulted(s)
        excitation.step(p.excitation, s.excitation, time, healthy, s.dt)
