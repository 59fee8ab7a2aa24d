"""Observation: the speed filter, the observers, and the recognition of a gust."""

from rotorloop.blocks import bits, coleman
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.faults import gust, validity
from rotorloop.faults.validity import Sensor
from rotorloop.loops import speed_filter
from rotorloop.observers import blade_wind, rotor_wind, tower_motion
from rotorloop.records import Settings, State
from rotorloop.stages.condition import gearing, is_blind, is_producing


@kernel
def _usable_moments(p: Settings, s: State) -> int:
    """The observers need three blades, and to know where they are."""
    if p.turbine.blades != 3 or validity.is_lost(s.validity, Sensor.AZIMUTH):
        return 0
    return s.good_moments


@kernel
def step(p: Settings, s: State, turn: complex) -> None:
    m, dt = s.validity.checked, s.dt
    usable = _usable_moments(p, s)
    all_usable = usable == bits.ALL_THREE

    speed_filter.step(p.speed_filter, s.speed_filter, m.generator_speed)
    if p.wind_estimator.enabled and not is_blind(s):
        load = m.generator_torque * gearing(p)
        rotor_wind.step(p.wind_estimator, s.wind_estimator, m.rotor_speed, coleman.mean(m.pitch), load, dt)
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
    if p.events.enabled:
        seldom()
        # A sensor's jump is a gust to the observer until it is isolated, and so is the loss of one of its inputs.
        sound = s.blade_wind.blade_wind_valid and all_usable and is_producing(s)  # by the last step's mode
        gust.step(p.events, s.gust, s.blade_wind.mean_blade_wind, m.rotor_speed, sound, dt)
