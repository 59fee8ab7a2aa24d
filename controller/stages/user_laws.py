"""Calling the laws that a user has added, and guarding the turbine from them.

They are compiled apart, or not at all, so that an edit leaves the rest as it is. `Hooks` says where each one is. Their
parameters and states lie behind the controller's own, in the same memory.
"""

import math

from rotorloop import notices
from rotorloop.blocks import biquad, lag
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import array, dtype_of, state
from rotorloop.blocks.jit import call_kernel, kernel, record_at
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import clamp
from rotorloop.law import Additions, Conditions
from rotorloop.records import Settings, State
from rotorloop.signals import Measurements
from rotorloop.stages.condition import is_generating, is_idling
from rotorloop.stages.telling import tell

MOST_FILTERS = 64  # of each kind, in one law
LARGEST_PITCH, LARGEST_YAW, LARGEST_YAW_RATE = math.pi / 2, math.radians(45), 1.0
WORD = 8
_MEASUREMENTS, _CONDITIONS, _ADDITIONS = (dtype_of(kind).itemsize for kind in (Measurements, Conditions, Additions))


@state
class Hook:
    start: int  # the addresses of its kernels
    step: int
    parameters: int  # offsets from the settings
    enabled: int
    failed: int  # offsets from the controller's state
    state: int
    state_size: int
    lag_count: int
    biquad_count: int
    lags: list[int] = array(MOST_FILTERS)
    biquads: list[int] = array(MOST_FILTERS)


@state
class Hooks:
    count: int
    laws: list[Hook] = array(notices.MOST_LAWS)


@state
class Word:
    whole: int


@state
class Number:
    value: float


_word_at, _number_at, _lag_at, _biquad_at = map(record_at, (Word, Number, Lag, Biquad))


@kernel
def _zero(record: object, offset: int, size: int) -> None:
    for at in range(offset, offset + size, WORD):
        _word_at(record, at).whole = 0


@kernel
def _copy(source: object, target: object, size: int) -> None:
    for at in range(0, size, WORD):
        _word_at(target, at).whole = _word_at(source, at).whole


@kernel
def clear(additions: Additions) -> None:
    _zero(additions, 0, _ADDITIONS)


@kernel
def _is_finite(asked: Additions) -> bool:
    """A flag reads as a tiny number."""
    finite = True
    for at in range(0, _ADDITIONS, WORD):
        finite &= abs(_number_at(asked, at).value) < math.inf
    return finite


@kernel
def _call(p: Settings, s: State, hook: Hook, address: int) -> bool:
    """Return whether the law is on, and has asked for something sound. If it has not, it rests with a zeroed state."""
    failed, trial = _word_at(s, hook.failed), s.trial
    if failed.whole or not _word_at(p, hook.enabled).whole:
        return False
    _copy(s.validity.checked, trial.measurements, _MEASUREMENTS)
    _copy(s.conditions, trial.conditions, _CONDITIONS)
    clear(trial.additions)
    own_parameters, own_state = _word_at(p, hook.parameters), _word_at(s, hook.state)
    returned = call_kernel(address, (own_parameters, own_state, trial.measurements, trial.conditions, trial.additions))
    if returned and _is_finite(trial.additions):
        return True
    failed.whole = 1
    _zero(s, hook.state, hook.state_size)
    return False


@kernel
def _within(value: float, largest: float) -> float:
    return clamp(value, -largest, largest)


@kernel
def _grant_pitch(p: Settings, s: State, asked: Additions) -> None:
    total, blades = s.additions, asked.blade_pitch
    total.pitch += _within(asked.pitch, LARGEST_PITCH)
    total.tilt_pitch += _within(asked.tilt_pitch, LARGEST_PITCH)
    total.yaw_pitch += _within(asked.yaw_pitch, LARGEST_PITCH)
    if p.turbine.blades == 2:  # as three, of which the first moves as it should
        first, second = _within(blades[0], LARGEST_PITCH), _within(blades[1], LARGEST_PITCH)
        blades[0] = first
        blades[1] = blades[2] = 0.25 * first + 0.75 * second
    for blade in range(3):
        total.blade_pitch[blade] += _within(blades[blade], LARGEST_PITCH)
    if asked.replaces_pitch:
        tell(s, notices.LAWS_CLASH, total.replaces_pitch)
        if not total.replaces_pitch:
            total.replaces_pitch, total.own_pitch = True, asked.own_pitch

    parts = asked.tilt_pitch != 0 or asked.yaw_pitch != 0 or blades[0] != blades[1] or blades[0] != blades[2]
    pitches = parts or blades[0] != 0 or asked.pitch != 0 or asked.replaces_pitch
    tell(s, notices.LAW_PITCH, pitches and p.fixed_pitch.enabled)
    tell(s, notices.COLLECTIVE_HOST, parts and not s.validity.checked.individual_pitch)


@kernel
def _grant_torque(p: Settings, s: State, asked: Additions) -> None:
    total = s.additions
    total.torque += _within(asked.torque, p.torque.max_torque)
    total.reserve_torque += _within(asked.reserve_torque, p.torque.max_torque)
    if asked.replaces_torque:
        tell(s, notices.LAWS_CLASH, total.replaces_torque)
        if not total.replaces_torque:
            total.replaces_torque, total.own_torque = True, asked.own_torque


@kernel
def _grant(p: Settings, s: State, asked: Additions) -> None:
    """In a stop and while parked, a law has no say in pitch or torque."""
    total = s.additions
    if is_generating(s):
        _grant_pitch(p, s, asked)
        _grant_torque(p, s, asked)
    elif is_idling(s):
        total.idle_pitch += _within(asked.idle_pitch, LARGEST_PITCH)
        total.idle_torque += _within(asked.idle_torque, p.torque.max_torque)
    total.yaw_rate += _within(asked.yaw_rate, LARGEST_YAW_RATE)
    total.yaw_offset = _within(total.yaw_offset + asked.yaw_offset, LARGEST_YAW)
    tell(s, notices.LAW_YAW, (asked.yaw_rate != 0 or asked.yaw_offset != 0) and not p.yaw.enabled)


@kernel
def start(p: Settings, s: State, hooks: Hooks) -> None:
    for i in range(hooks.count):
        if hooks.laws[i].start:
            _call(p, s, hooks.laws[i], hooks.laws[i].start)


@kernel
def step(p: Settings, s: State, hooks: Hooks) -> None:
    for i in range(hooks.count):
        hook = hooks.laws[i]
        if _call(p, s, hook, hook.step):
            _grant(p, s, s.trial.additions)
        tell(s, notices.LAW_RESTS + i, _word_at(s, hook.failed).whole != 0)


@kernel
def change_step(s: State, hooks: Hooks, dt: float) -> None:
    for i in range(hooks.count):
        hook = hooks.laws[i]
        for k in range(hook.lag_count):
            lag.change_step(_lag_at(s, hook.lags[k]), dt)
        for k in range(hook.biquad_count):
            biquad.change_step(_biquad_at(s, hook.biquads[k]), dt)
