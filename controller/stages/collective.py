"""Collective pitch: the speed loop with what the laws add, or the way down to a standstill."""

from rotorloop.blocks import bits, coleman
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.room import Room
from rotorloop.blocks.scalar import clamp
from rotorloop.faults import speed_sensors
from rotorloop.loops import limiter, open_loop, pitch, predictive_stop, shutdown
from rotorloop.observers import tower_position
from rotorloop.records import Settings, State
from rotorloop.stages import speed_loop
from rotorloop.stages.condition import (
    braking,
    damps_on_blade_loads,
    gearing,
    is_blind,
    is_generating,
    is_parked,
    is_stopping,
    is_stopping_in_stages,
    is_urgent,
)

CREEP = 0.3  # share of the largest rate, between feather and idling


@kernel
def _follow_tower(p: Settings, s: State) -> None:
    """A stop may begin at any step, and needs to know the tower's swing then."""
    model, m = p.predictive_stop, s.validity.checked
    acceleration = s.tower_observer.tower_acceleration if damps_on_blade_loads(p) else m.fore_aft_acceleration
    static = model.thrust_per_moment * coleman.mean(m.root_moment) / (model.tower_mass * model.tower_frequency**2)
    tower_position.step(s.tower_position, acceleration, static, model.tower_frequency, s.dt)


@kernel
def _may_stop_gently(p: Settings, s: State, wind: float) -> bool:
    """Whether a way to stop that leans on measurements and a model can be trusted."""
    speed_known = not is_blind(s) and not speed_sensors.is_undecided(s.speed_sensors)
    wind_known = wind > 0 or p.shutdown.method != shutdown.Method.PREDICTIVE
    failed = bits.count_of_three(s.pitch_actuators.failed)
    blades_suffice = failed == 0 or (failed == 1 and p.turbine.blades == 3)
    return speed_known and wind_known and blades_suffice and not is_urgent(s) and not s.nacelle.tower_tripped


@kernel
def _stopping_pitch(p: Settings, s: State, speed_loop_pitch: float) -> float:
    turbine, actuator, m, now = p.turbine, p.actuator, s.validity.checked, s.shutdown.predictor.now
    wind = s.blade_wind.mean_blade_wind if s.blade_wind.blade_wind_valid else s.wind_estimator.wind_estimate
    load = braking(p, s) * gearing(p)
    lag = 2 * actuator.damping / actuator.frequency
    predictive_stop.see_rotor(now, wind, m.rotor_speed, turbine.rated_speed, turbine.rotor_radius, load)
    predictive_stop.see_actuator(now, lag, actuator.max_rate, s.limiter.limits.high)
    predictive_stop.see_blades(now, m.pitch, s.pitch_actuators.failed)
    predictive_stop.see_tower(now, s.tower_position.tower_position, s.tower_position.rate)
    if is_urgent(s):
        shutdown.hurry(s.shutdown, actuator.max_rate)
    trusted = _may_stop_gently(p, s, wind)
    return shutdown.step(p.shutdown, p.predictive_stop, s.shutdown, speed_loop_pitch, trusted, s.dt)


@kernel
def _resting_pitch(p: Settings, s: State) -> float:
    idle = p.idle_damper.angle if p.idle_damper.enabled else p.supervisor.idle_pitch
    goal = s.limiter.limits.high if is_parked(s) else idle
    return shutdown.creep(s.shutdown, goal, move=CREEP * p.actuator.max_rate * s.dt) + s.additions.idle_pitch


@kernel
def _wanted(p: Settings, s: State, least: float) -> float:
    regulating = speed_loop.step(p, s, least)
    if open_loop.gives(s.open_loop, p.open_loop.pitch):
        wanted = open_loop.value(s.open_loop, p.open_loop.pitch, regulating)
    elif is_generating(s):
        return regulating + s.additions.pitch + s.support_lqr.lqr_pitch_demand + s.excitation.excitation_pitch
    elif is_stopping_in_stages(p, s):
        seldom()
        wanted = shutdown.feather(s.shutdown, s.staged_stop.pitch_rate, s.limiter.limits.high, s.dt)
    elif is_stopping(s):
        seldom()
        wanted = _stopping_pitch(p, s, regulating)
    else:
        seldom()
        wanted = _resting_pitch(p, s)
    pitch.follow(s.pitch, wanted - regulating)
    return wanted


@kernel
def _limit(p: Settings, s: State, wanted: float) -> Room:
    """A stop is not tethered: were the sensors frozen and not the blades, it would never feather them."""
    wanted = allowed = clamp(wanted, s.limiter.limits.low, s.limiter.limits.high)
    if not (is_stopping(s) or is_parked(s) or p.fixed_pitch.enabled):
        allowed = clamp(wanted, s.tether.low, s.tether.high)
    rest = limiter.limit_collective(s.limiter, allowed)
    pitch.unwind(p.pitch, s.pitch, s.limiter.collective_cut + (allowed - wanted), s.dt)
    return rest


@kernel
def step(p: Settings, s: State, least: float) -> Room:
    """Move the collective demand, and return what it leaves of the actuator."""
    if p.fixed_pitch.enabled:
        seldom()
        wanted = p.fixed_pitch.angle
    else:
        if p.predictive_stop.enabled:
            _follow_tower(p, s)
        wanted = _wanted(p, s, least) + coleman.mean(s.additions.blade_pitch)
    return _limit(p, s, wanted)
