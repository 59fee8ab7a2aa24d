"""The third stage: yaw, the trips, the operating mode, and the set-points that follow from it."""

from rotorloop import notices, supervisor
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp
from rotorloop.faults import speed_sensors
from rotorloop.loops import excitation, farm, fixed_pitch, open_loop, setpoints, shutdown, yaw
from rotorloop.records import Settings, State
from rotorloop.stages.condition import has_individual_loads, is_blind, is_generating
from rotorloop.supervisor import Mode

FEATHERED = 0.02  # rad from the greatest pitch


@kernel
def want(p: Settings, s: State) -> None:
    """Take the least of the powers that the file, the host and the farm allow."""
    rated = p.turbine.rated_power
    setpoints.want(p.setpoints, s.setpoints, s.validity.checked.demanded_power / rated, s.farm.power / rated)


@kernel
def _conditions(p: Settings, s: State, speed_share: float) -> int:
    m, aim = s.validity.checked, s.setpoints
    steerable = p.pitch_yaw.enabled and s.ipc.first_harmonic and m.individual_pitch and has_individual_loads(s)
    steerable &= not p.fixed_pitch.enabled
    severe = s.pitch_actuators.failed or s.nacelle.grid_lost or s.speed_sensors.found & speed_sensors.UNDECIDED
    when = supervisor.TRIPPED * (severe != 0 or (s.nacelle.yaw_failed and not steerable))
    when |= supervisor.GUST * s.gust.gust | supervisor.DERATING * (min(aim.wanted_power, aim.wanted_speed) < 1)
    when |= supervisor.STOP_ASKED * (s.farm.stop != 0)
    when |= supervisor.UP_TO_SPEED * (aim.speed_setpoint >= aim.wanted_speed)
    if p.fixed_pitch.enabled:
        return when | supervisor.FEATHERED * (speed_share < fixed_pitch.BRAKE_SPEED)
    return when | supervisor.FEATHERED * (s.limiter.collective.position > s.limiter.limits.high - FEATHERED)


@kernel
def _aim(p: Settings, s: State, speed_share: float) -> None:
    dt, boss, aim = s.dt, s.supervisor, s.setpoints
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
def step(p: Settings, s: State) -> None:
    t, m, dt, boss, out = p.turbine, s.validity.checked, s.dt, s.supervisor, s.demands
    farm.step(s.farm, dt)
    out.yaw_rate_demand = yaw.step(
        p.yaw, p.pitch_yaw, s.yaw, m.yaw_error, m.heading, s.farm.farm_yaw_offset, s.nacelle.yaw_failed, dt
    )
    speed_share = min(m.rotor_speed, m.generator_speed / t.gear_ratio) / t.rated_speed
    supervisor.watch_trips(p.supervisor, boss, speed_share * (not is_blind(s)), s.yaw.mean_yaw_error, dt)
    want(p, s)

    wind = m.hub_wind if m.hub_wind > 0 else s.wind_estimator.wind_estimate
    if m.hub_wind <= 0 and (boss.mode > Mode.EXTREME_EVENT.value or not p.wind_estimator.enabled):
        wind = 0.5 * (p.supervisor.cut_in_wind + p.supervisor.restart_wind)  # nothing tells it, so try again in a while
    supervisor.step(p.supervisor, boss, _conditions(p, s, speed_share), s.steps * dt, wind, is_blind(s), dt)

    s.notices &= ~notices.PASSING
    s.notices |= (boss.mode == Mode.EXTREME_EVENT.value) << notices.GUST | boss.storm << notices.STORM
    s.notices |= boss.overspeed_tripped << notices.OVERSPEED | boss.yaw_tripped << notices.YAW_ERROR
    s.notices |= (boss.blind_steps * dt > p.supervisor.blind_time) << notices.BLIND
    _aim(p, s, speed_share)

    time = (s.steps - 1) * dt
    if p.open_loop.enabled:
        open_loop.step(p.open_loop, s.open_loop, time, is_generating(s))
        out.yaw_rate_demand = open_loop.value(s.open_loop, p.open_loop.yaw_rate, out.yaw_rate_demand)
    if p.excitation.enabled:
        healthy = boss.mode <= Mode.DERATED.value and not s.notices & notices.FAULTS
        excitation.step(p.excitation, s.excitation, time, healthy, dt)
