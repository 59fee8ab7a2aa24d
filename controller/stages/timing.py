"""Timing: following the host's step. When it changes, every part is discretised anew and keeps its memory."""

import numpy as np

from rotorloop import notices
from rotorloop.blocks import biquad, lag
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import offsets_of
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel, record_at
from rotorloop.blocks.lag import Lag
from rotorloop.faults import blade_moments, clock, gust, pitch_actuators
from rotorloop.loops import drive, esc, excitation, ipc, limiter, line_pressure, lqg, support_lqr
from rotorloop.observers import blade_wind, lidar, tower_motion
from rotorloop.records import Settings, State
from rotorloop.stages import user_laws
from rotorloop.stages.condition import damps_on_blade_loads
from rotorloop.stages.telling import tell
from rotorloop.stages.user_laws import Hooks

STEP_SLACK = 1.1  # a rig's step jitters
_LAGS, _BIQUADS = (np.array(offsets_of(kind, State)) for kind in (Lag, Biquad))
_lag_at, _biquad_at = record_at(Lag), record_at(Biquad)


@kernel
def _change(p: Settings, s: State, hooks: Hooks, dt: float) -> None:
    stretch = dt / s.dt
    s.dt = dt
    for offset in _LAGS:
        lag.change_step(_lag_at(s, offset), dt)
    for offset in _BIQUADS:
        biquad.change_step(_biquad_at(s, offset), dt)
    user_laws.change_step(s, hooks, dt)
    limiter.change_step(p.actuator, s.limiter, dt)
    drive.change_step(s.drive, s.limiter.limits, p.actuator.frequency, p.actuator.damping, stretch, dt)
    ipc.discretise(p.ipc, s.ipc, p.turbine.blades, dt)
    blade_moments.discretise(s.blade_moments, dt)
    pitch_actuators.change_step(s.pitch_actuators)
    if p.esc.enabled:
        esc.change_step(p.esc, s.esc, dt)
    if p.excitation.enabled:
        excitation.change_step(s.excitation, dt)
    if p.support_lqr.enabled:
        support_lqr.discretise(p.support_lqr, s.support_lqr, dt)
    set_coefficients(p, s)


@kernel
def set_coefficients(p: Settings, s: State) -> None:
    """Start the parts that have nothing to settle, and so may be started again."""
    blade_wind.start(p.blade_wind, p.blade_model, s.blade_wind, s.dt)
    tower_motion.start(p.tower_observer, s.tower_observer, damps_on_blade_loads(p), s.dt)
    gust.start(s.gust, s.dt)
    lidar.start(s.lidar, s.dt)
    if p.lqg.enabled:
        lqg.start(p.lqg, s.lqg, p.turbine.rated_speed, s.dt)
    if p.hydrostatic.enabled:
        line_pressure.start(p.hydrostatic, s.line_pressure, s.dt)


@kernel
def step(p: Settings, s: State, hooks: Hooks) -> None:
    dt = clock.step(s.clock, s.raw.step, s.raw.time, s.steps, s.dt)
    if dt != s.dt:
        seldom()
        _change(p, s, hooks, dt)
    tell(s, notices.DOUBTFUL_STEP, clock.is_doubtful(s.clock))
    tell(s, notices.LONG_STEP, s.steps > 1 and s.dt > STEP_SLACK * p.actuator.longest_step)
    s.steps += 1
