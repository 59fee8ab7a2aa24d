"""Aiming: the power and the speed that the loops head for, in production and in a start or a stop."""

from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.loops import orders, ratings, setpoints, shutdown, staged_start, staged_stop, torque
from rotorloop.records import Settings, State
from rotorloop.stages.condition import has_ratings, is_blind, is_producing, is_short_of_pitch, is_stopping, is_urgent
from rotorloop.supervisor import Mode

STARTING_SPEED = 0.3  # share of rated


@kernel
def want(p: Settings, s: State, time: float, wind: float) -> None:
    """Take the least of the powers that the file, the host and the farm allow."""
    rated, power, speed = p.turbine.rated_power, 1.0, 1.0
    if has_ratings(p):
        seldom()
        ratings.step(p.rating_series, p.soft_cut_out, s.ratings, time, wind)
        if p.zmq_ratings.enabled and s.orders.given:
            holds_torque = p.torque.above_rated == torque.AboveRated.CONSTANT_TORQUE
            orders.rate(p.zmq_ratings, s.orders, s.ratings, holds_torque)
        power, speed = s.ratings.power, s.ratings.speed
    host_share, farm_share = s.validity.checked.demanded_power / rated, s.farm.power / rated
    setpoints.want(p.setpoints, s.setpoints, power, speed, host_share, farm_share)


@kernel
def _take_over(p: Settings, s: State, speed_share: float) -> None:
    aim, collective = s.setpoints, s.limiter.collective
    starting = s.supervisor.mode == Mode.START_UP
    setpoints.take_over(aim, speed_share, least=STARTING_SPEED * aim.wanted_speed if starting else 0.0)
    shutdown.begin(p.shutdown, s.shutdown, collective.position, collective.move / s.dt)
    staged_start.end(s.staged_start)
    if starting and p.staged_start.enabled:
        staged_start.begin(p.staged_start, s.staged_start, s.validity.checked.rotor_speed, s.dt)
    if is_stopping(s) and p.staged_stop.enabled:
        staged_stop.begin(s.staged_stop, s.demands.torque_demand)


@kernel
def _start_in_stages(p: Settings, s: State) -> None:
    """The load is the torque where that is held above rated, and else the power."""
    aim, rotor_speed = s.setpoints, s.validity.checked.rotor_speed
    full_speed = aim.wanted_speed * p.turbine.rated_speed
    load, speed = staged_start.step(p.staged_start, s.staged_start, rotor_speed, full_speed, s.dt)
    power = load * speed if p.torque.above_rated == torque.AboveRated.CONSTANT_TORQUE else load
    setpoints.hold(aim, power * aim.wanted_power, speed * aim.wanted_speed)


@kernel
def _stop_in_stages(p: Settings, s: State) -> None:
    """Stages take no account of what the turbine does, so they give way where anything is amiss."""
    amiss = is_urgent(s) or is_short_of_pitch(p, s) or is_blind(s) or s.nacelle.grid_lost or s.nacelle.tower_tripped
    if amiss or not is_stopping(s):
        staged_stop.end(s.staged_stop)
    elif s.staged_stop.stop_stage:
        staged_stop.step(p.staged_stop, s.staged_stop, s.limiter.collective.position, p.actuator.max_rate, s.dt)


@kernel
def step(p: Settings, s: State, speed_share: float) -> None:
    """Ramp the set-points. A start, a stop and idling each take over from where the turbine is."""
    aim = s.setpoints
    if is_producing(s):
        setpoints.step(p.setpoints, aim, aim.wanted_speed, p.setpoints.rate, s.dt)
        return
    seldom()
    if s.supervisor.entered:
        _take_over(p, s, speed_share)
    if p.staged_stop.enabled:
        _stop_in_stages(p, s)
    if s.supervisor.mode != Mode.START_UP:
        setpoints.step(p.setpoints, aim, 0.0, 1 / p.shutdown.ramp_time, s.dt)
    elif p.staged_start.enabled and s.staged_start.start_stage:
        _start_in_stages(p, s)
    else:
        rate = 0.0 if s.tether.pitch_held else 1 / p.supervisor.start_ramp
        setpoints.step(p.setpoints, aim, aim.wanted_speed, rate, s.dt)
