"""What changes slowly, and so is looked at ten times a second: the wind's character, and the blades' peak load."""

import math

from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.faults import rounds
from rotorloop.loops import min_pitch, relief, torque
from rotorloop.observers import rotor_wind
from rotorloop.records import Settings, State
from rotorloop.stages.condition import (
    are_offsets_scripted,
    gearing,
    has_all_moments,
    is_blind,
    is_producing,
    may_pitch_individually,
)
from rotorloop.supervisor import Mode

PERIOD = 0.1


@kernel
def _wind(p: Settings, s: State, dt: float) -> None:
    felt, estimator, wind_torque = s.blade_wind, s.wind_estimator, math.nan
    if p.wind_estimator.enabled:
        sound = felt.blade_wind_valid and has_all_moments(s) and is_producing(s)
        shear = complex(felt.vertical_shear, felt.horizontal_shear)
        rotor_wind.blend(p.wind_estimator, estimator, sound, felt.mean_blade_wind, shear, dt)
    if p.wind_estimator.enabled and s.supervisor.mode == Mode.PRODUCTION and not is_blind(s):
        wind_torque = estimator.aero_torque / gearing(p)
        if p.min_pitch.enabled and s.supervisor.overspeed_armed:
            min_pitch.watch(p.min_pitch, s.min_pitch, estimator.wind_estimate, dt)
    torque.shape(p.torque, s.torque, s.speed_filter.filtered_speed, p.turbine.gear_ratio, wind_torque, dt)


@kernel
def _blades(p: Settings, s: State, turn: complex, dt: float) -> None:
    m, speed_share = s.validity.checked, s.speed_filter.filtered_speed / s.torque.rated_speed
    can_part = s.ipc.first_harmonic and may_pitch_individually(s) and not are_offsets_scripted(p, s)
    acts = can_part and p.turbine.blades == 3 and has_all_moments(s) and is_producing(s)
    if acts:
        relief.watch(p.relief, s.relief, m.root_moment, m.pitch, s.limiter.limits.low, turn, speed_share, dt)
    else:
        relief.rest(p.relief, s.relief)


@kernel
def step(p: Settings, s: State, turn: complex) -> None:
    elapsed = rounds.step(s.slow_rounds, s.dt, PERIOD)
    if elapsed > 0:
        seldom()
        _wind(p, s, elapsed)
        if p.relief.enabled:
            _blades(p, s, turn, elapsed)
