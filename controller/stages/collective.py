"""Collective pitch: the speed loop with its damper, or the way down to a standstill."""

from rotorloop.blocks import coleman
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp
from rotorloop.faults import speed_sensors
from rotorloop.loops import fore_aft_damper, limiter, open_loop, pitch, shutdown
from rotorloop.observers import tower_position
from rotorloop.records import Settings, State
from rotorloop.stages import speed_loop, support
from rotorloop.stages.condition import (
    braking,
    damps_on_blade_loads,
    gearing,
    is_blind,
    is_generating,
    is_parked,
    is_stopping,
)


@kernel
def _fore_aft_acceleration(p: Settings, s: State) -> float:
    if damps_on_blade_loads(p):
        return s.tower_observer.tower_acceleration
    return s.validity.checked.fore_aft_acceleration


@kernel
def _stopping_pitch(p: Settings, s: State, wanted: float) -> float:
    t, m, now, failed = p.turbine, s.validity.checked, s.shutdown.predictor.now, s.pitch_actuators.failed
    stuck = failed >> 1  # its index, where it is one blade
    felt = s.blade_wind
    now.wind = felt.mean_blade_wind if felt.blade_wind_valid else s.wind_estimator.wind_estimate
    now.speed, now.rated_speed, now.radius = m.rotor_speed, t.rated_speed, t.rotor_radius
    now.braking, now.lag = braking(p, s) * gearing(p), 2 * p.actuator.damping / p.actuator.frequency
    now.max_rate, now.max_pitch = p.actuator.max_rate, s.limiter.limits.high
    now.stuck, now.stuck_pitch = failed != 0, m.pitch[min(stuck, 2)]
    now.pitch = 1.5 * coleman.mean(m.pitch) - 0.5 * now.stuck_pitch if failed else coleman.mean(m.pitch)
    now.position, now.velocity = s.tower_position.tower_position, s.tower_position.rate
    trusted = not is_blind(s) and not s.speed_sensors.found & speed_sensors.UNDECIDED and failed & (failed - 1) == 0
    urgent = s.supervisor.overspeed_tripped or s.supervisor.emergency
    trusted &= not urgent and not s.nacelle.tower_tripped and (failed == 0 or t.blades == 3)
    trusted &= now.wind > 0 or p.shutdown.method != shutdown.Method.PREDICTIVE.value
    if urgent:
        s.shutdown.rate = now.max_rate
    return shutdown.step(p.shutdown, p.predictive_stop, s.shutdown, wanted, trusted, s.dt)


@kernel
def step(p: Settings, s: State, least: float, fade: float) -> float:
    """Return the pitch to ask the limiter for."""
    if p.fixed_pitch.enabled:
        return p.fixed_pitch.angle
    m, dt, at, top = s.validity.checked, s.dt, s.schedule.cursor, s.limiter.limits.high
    if p.predictive_stop.enabled:
        model = p.predictive_stop
        static = model.thrust_per_moment * coleman.mean(m.root_moment) / (model.tower_mass * model.tower_frequency**2)
        tower_position.step(s.tower_position, _fore_aft_acceleration(p, s), static, model.tower_frequency, dt)
    error = (s.speed_filter.filtered_speed - s.handover.pitch_reference) * (1 - s.floating.detuning)
    wanted = speed_loop.step(p, s, error, least, top)
    damping = fore_aft_damper.step(p.fore_aft_damper, s.fore_aft_damper, at, _fore_aft_acceleration(p, s), fade)
    if open_loop.gives(s.open_loop, p.open_loop.pitch):
        collective = open_loop.value(s.open_loop, p.open_loop.pitch, wanted)
    elif is_generating(s):
        return wanted + damping + support.added_pitch(s) + s.excitation.excitation_pitch
    elif is_stopping(s):
        collective = _stopping_pitch(p, s, wanted)
    else:
        goal = top if is_parked(s) else support.idle_pitch(p)
        move = 0.3 * p.actuator.max_rate * dt
        collective = s.shutdown.demand = s.shutdown.demand + clamp(goal - s.shutdown.demand, -move, move)
        collective += s.idle_damper.idle_pitch_demand
    pitch.follow(s.pitch, collective - wanted)
    return collective


@kernel
def limit(p: Settings, s: State, wanted: float) -> tuple[float, float, float]:
    """Move the collective demand, and return the angle, rate and acceleration that it leaves to individual pitch.

    A stop is not tethered: were the sensors frozen and not the blades, it would never feather them.
    """
    wanted = allowed = clamp(wanted, s.limiter.limits.low, s.limiter.limits.high)
    if not (is_stopping(s) or is_parked(s) or p.fixed_pitch.enabled):
        allowed = clamp(wanted, s.tether.low, s.tether.high)
    rest = limiter.limit_collective(s.limiter, allowed)
    pitch.unwind(p.pitch, s.pitch, s.limiter.collective_cut + (allowed - wanted), s.dt)
    return rest
