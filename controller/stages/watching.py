"""What changes slowly, and so is looked at ten times a second: the wind, the blades' peak load, the nacelle."""

import math

from rotorloop.blocks import bits, coleman
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.faults import gust, nacelle, rounds, validity, yaw_motor
from rotorloop.faults.validity import Sensor
from rotorloop.loops import gust_pitch, min_pitch, relief, torque
from rotorloop.observers import blade_wind, rotor_wind, tower_motion
from rotorloop.records import Settings, State
from rotorloop.stages.condition import (
    are_offsets_scripted,
    gearing,
    has_all_moments,
    is_blind,
    is_producing,
    may_pitch_individually,
    time_now,
)
from rotorloop.stages.observation import usable_moments
from rotorloop.supervisor import Mode

PERIOD = 0.1
NO_SLIP_TEST = math.radians(179)  # a file that allows such a slip does not want the yaw motor watched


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
def _gust(p: Settings, s: State, dt: float) -> None:
    events, own, felt, m = p.events, s.gust, s.blade_wind, s.validity.checked
    # A sensor's jump is a gust to the observer until it is isolated, and so is the loss of one of its inputs.
    sound = felt.blade_wind_valid and usable_moments(p, s) == bits.ALL_THREE and is_producing(s)
    share = events.estimate_share if p.wind_estimator.enabled and not is_blind(s) else 0.0
    wind = felt.mean_blade_wind + share * (s.wind_estimator.wind_estimate - felt.mean_blade_wind)
    direction = m.heading + m.yaw_error
    gust.step(events, own, wind, (direction, felt.yaw_misalignment), m.rotor_speed, sound, dt)
    turn = gust.turn_to_follow(own, direction)
    if own.gust and events.turn_weight > 0:
        blade_wind.take_turn(felt, turn)
    if events.response == gust.Response.RAMP:
        urge = own.urge if own.gust or not p.excitation.enabled else 0.0  # a test signal is to meet a linear loop
        coming = gust.coming_wind(events, own)
        gust_pitch.aim(s.gust_pitch, events.wind, events.pitch, coming, urge * p.actuator.max_rate, own.gust)


@kernel
def _yaw_motor(p: Settings, s: State, turn: complex, dt: float) -> None:
    m = s.validity.checked
    measured = usable_moments(p, s) == bits.ALL_THREE and not validity.is_lost(s.validity, Sensor.HEADING)
    valid = measured and is_producing(s) and time_now(s) > p.faults.arming_time
    moment = -1.5 * (coleman.phasor(m.root_moment) * turn.conjugate()).imag
    if yaw_motor.step(s.yaw_motor, p.faults.yaw_inertia, m.heading, moment, valid, dt):
        nacelle.fail_yaw(s.nacelle)


@kernel
def step(p: Settings, s: State, turn: complex) -> None:
    elapsed = rounds.step(s.slow_rounds, s.dt, PERIOD)
    if elapsed > 0:
        seldom()
        _wind(p, s, elapsed)
        if p.relief.enabled:
            _blades(p, s, turn, elapsed)
        if p.faults.enabled and p.faults.yaw_inertia > 0 and p.faults.yaw_slip < NO_SLIP_TEST:
            _yaw_motor(p, s, turn, elapsed)
        tower_motion.place(p.tower_observer, s.tower_observer, s.supervisor.wind.output)
    if gust.is_due(s.gust) and p.events.enabled:
        seldom()
        _gust(p, s, s.gust.steps * s.dt)
