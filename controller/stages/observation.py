"""The second stage: filters, observers, and the recognition of a gust."""

from rotorloop.blocks import coleman
from rotorloop.blocks.jit import kernel
from rotorloop.faults import gust
from rotorloop.faults.validity import Sensor
from rotorloop.loops import speed_filter
from rotorloop.observers import blade_wind, rotor_wind, tower_motion
from rotorloop.records import Settings, State
from rotorloop.stages.condition import gearing, is_blind, is_lost
from rotorloop.supervisor import Mode


@kernel
def step(p: Settings, s: State, turn: complex) -> None:
    t, m, dt = p.turbine, s.validity.checked, s.dt
    good = 0 if is_lost(s, Sensor.AZIMUTH.value) or t.blades != 3 else s.good_moments
    speed_filter.step(p.speed_filter, s.speed_filter, m.generator_speed)
    if p.wind_estimator.enabled and not is_blind(s):
        load = m.generator_torque * gearing(p)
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
