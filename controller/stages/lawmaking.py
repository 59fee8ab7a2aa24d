"""The laws: tell them the conditions, and gather what they ask for in `State.additions`."""

from collections.abc import Callable
from types import ModuleType
from typing import Any

from rotorloop import laws, notices
from rotorloop.blocks.declare import members
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.reach import Reach
from rotorloop.law import Conditions
from rotorloop.laws import floating
from rotorloop.loops import orders
from rotorloop.records import Settings, State
from rotorloop.stages import user_laws
from rotorloop.stages.condition import (
    are_offsets_scripted,
    has_all_moments,
    is_generating,
    is_idling,
    may_pitch_individually,
    time_now,
)
from rotorloop.stages.telling import tell
from rotorloop.stages.user_laws import Hooks

Chain = Callable[[Any, Any], None]
Question = Callable[[Any], bool]


@kernel
def _nothing(p: Settings, s: State) -> None:
    pass


def _start_also(earlier: Chain, name: str, law: ModuleType) -> Chain:
    if (own := getattr(law, "start", None)) is None:
        return earlier

    @kernel
    def start(p: Any, s: Any) -> None:
        earlier(p, s)
        if p[name].enabled:
            own(p[name], s[name], s.validity.checked, s.conditions)

    return start


def _step_also(earlier: Chain, name: str, law: ModuleType) -> Chain:
    own = law.step

    @kernel
    def step(p: Any, s: Any) -> None:
        earlier(p, s)
        if p[name].enabled:
            own(p[name], s[name], s.validity.checked, s.conditions, s.additions)

    return step


_start_ours: Chain = _nothing
_step_ours: Chain = _nothing
for _name, _law in laws.BUILT_IN.items():
    _start_ours, _step_ours = _start_also(_start_ours, _name, _law), _step_also(_step_ours, _name, _law)


@kernel
def _tell_of_turbine(p: Settings, s: State) -> None:
    now = s.conditions
    now.blades = p.turbine.blades
    now.fixed_pitch = p.fixed_pitch.enabled
    now.gear_ratio = p.turbine.gear_ratio
    now.rated_speed = s.torque.rated_speed
    now.rated_torque = s.torque.rated_torque
    now.has_tower_observer = p.tower_observer.enabled


@kernel
def _tell_of_estimates(s: State) -> None:
    now, felt = s.conditions, s.blade_wind
    now.wind_estimate = s.wind_estimator.wind_estimate
    now.aero_torque = s.wind_estimator.aero_torque
    now.blade_wind_valid = felt.blade_wind_valid
    for blade in range(3):
        now.blade_wind[blade] = felt.blade_wind[blade]
    now.vertical_shear = felt.vertical_shear
    now.horizontal_shear = felt.horizontal_shear
    now.yaw_misalignment = felt.yaw_misalignment
    now.tower_velocity = s.tower_observer.tower_velocity
    now.preview_wind = s.lidar.preview_wind


@kernel
def _tell_of_weights(s: State, fade: float) -> None:
    now = s.conditions
    now.dt = s.dt
    now.cursor.index, now.cursor.fraction = s.schedule.cursor.index, s.schedule.cursor.fraction
    now.load_fade = fade
    now.side_weight = 0.0 if s.nacelle.tower_tripped else 1 - s.excitation.side_relief  # the damper may have shaken it
    now.side_torque_weight = now.side_weight * (1 - s.cyclic_damper.pitch_share)  # of the last step
    now.tower_acceleration = s.tower_observer.tower_acceleration


@kernel
def _tell_of_operation(p: Settings, s: State, turn: complex, least: float, fade: float) -> None:
    now = s.conditions
    now.time = max(time_now(s), 0.0)
    now.generating = is_generating(s)
    now.idling = is_idling(s)
    now.cos_azimuth, now.sin_azimuth = turn.real, turn.imag

    now.blades_may_part = may_pitch_individually(s) and has_all_moments(s) and not are_offsets_scripted(p, s)
    now.cyclic_weight = fade if now.blades_may_part else 0.0

    now.filtered_speed = s.speed_filter.filtered_speed
    now.speed_reference = s.handover.pitch_reference
    now.least_pitch = least
    now.collective_pitch = s.limiter.collective.position
    now.idle_pitch = s.shutdown.demand
    now.torque_demand = s.demands.torque_demand
    speed = max(s.validity.checked.generator_speed, 0.0)
    now.curve_torque = 0.0 if s.nacelle.grid_lost else p.torque.gain * speed**2


@kernel
def _never(p: Settings) -> bool:
    return False


def _or_enabled(earlier: Question, name: str) -> Question:
    @kernel
    def is_read(p: Any) -> bool:
        return earlier(p) or p[name].enabled != 0

    return is_read


def _whether_read(telling: Any) -> Question:
    """Return a kernel that says whether one of our laws is on that reads what this kernel tells."""
    told = members(Conditions).keys() & Reach([telling]).names
    is_read: Question = _never
    for name, law in laws.BUILT_IN.items():
        if told & Reach([law.step]).names:
            is_read = _or_enabled(is_read, name)
    return is_read


# They are left out of a step in which no law reads them.
_ours_read_estimates, _ours_read_operation = _whether_read(_tell_of_estimates), _whether_read(_tell_of_operation)


@kernel
def start(p: Settings, s: State, hooks: Hooks, turn: complex, least: float) -> None:
    _tell_of_turbine(p, s)
    _tell_of_estimates(s)
    _tell_of_operation(p, s, turn, least, fade=0.0)
    _tell_of_weights(s, fade=0.0)
    _start_ours(p, s)
    user_laws.start(p, s, hooks)


@kernel
def step(p: Settings, s: State, hooks: Hooks, turn: complex, least: float, fade: float) -> None:
    if _ours_read_estimates(p) or hooks.count:
        _tell_of_estimates(s)
    if _ours_read_operation(p) or hooks.count:
        _tell_of_operation(p, s, turn, least, fade)
    _tell_of_weights(s, fade)
    user_laws.clear(s.additions)
    _step_ours(p, s)
    tell(s, notices.NO_NODDING, floating.is_deaf(s.floating))
    if hooks.count:
        seldom()
        user_laws.step(p, s, hooks)
    if s.orders.given:
        seldom()
        orders.add(s.orders, s.additions, p.turbine.blades, s.validity.checked.individual_pitch, is_generating(s))
