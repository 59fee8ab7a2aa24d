"""Observation: the speed filter and the observers."""

from rotorloop.blocks import bits, coleman
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.faults import validity
from rotorloop.faults.validity import Sensor
from rotorloop.loops import speed_filter
from rotorloop.observers import blade_wind, rotor_wind, tower_motion, two_scale_wind
from rotorloop.records import Settings, State
from rotorloop.stages.condition import gearing, is_blind


@kernel
def usable_moments(p: Settings, s: State) -> int:
    """The observers need three blades, and to know where they are."""
    if p.turbine.blades != 3 or validity.is_lost(s.validity, Sensor.AZIMUTH):
        return 0
    return s.good_moments


@kernel
def _estimate_wind(p: Settings, s: State) -> None:
    m, out = s.validity.checked, s.wind_estimator
    pitch, load = coleman.mean(m.pitch), m.generator_torque * gearing(p)
    if p.two_scale_wind.enabled:
        seldom()
        speed = s.speed_filter.filtered_speed / p.turbine.gear_ratio
        two_scale_wind.step(p.two_scale_wind, p.wind_estimator, s.two_scale_wind, out, speed, pitch, load, s.dt)
    else:
        rotor_wind.step(p.wind_estimator, out, m.rotor_speed, pitch, load, s.dt)


@kernel
def step(p: Settings, s: State, turn: complex) -> None:
    m, dt = s.validity.checked, s.dt
    usable = usable_moments(p, s)
    all_usable = usable == bits.ALL_THREE

    speed_filter.step(p.speed_filter, s.speed_filter, m.generator_speed)
    if p.wind_estimator.enabled and not is_blind(s):
        _estimate_wind(p, s)
    if p.blade_wind.enabled and p.blade_model.enabled:
        in_plane = validity.sound_of_three(s.validity, Sensor.BLADE_1_IN_PLANE_MOMENT)
        blade_wind.step(
            p.blade_wind,
            p.blade_model,
            s.blade_wind,
            m,
            known=bits.joined(usable, in_plane),
            guess=s.wind_estimator.wind_estimate,
            tip=p.turbine.rotor_radius,
            dt=dt,
        )
    if p.tower_observer.enabled:
        tower_motion.step(s.tower_observer, m, turn, loads_known=all_usable, per_second=s.limiter.per_second)
