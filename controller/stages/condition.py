"""What several stages ask about the turbine's condition."""

from rotorloop.blocks.bits import ALL_THREE, count_of_three
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.faults.validity import Sensor, is_lost
from rotorloop.laws.fore_aft_damper import Source
from rotorloop.loops import open_loop
from rotorloop.records import Settings, State
from rotorloop.supervisor import Mode


@kernel
def time_now(s: State) -> float:
    """Since the first call."""
    return s.clock.offset + (s.steps - 1) * s.dt


@kernel
def is_blind(s: State) -> bool:
    return is_lost(s.validity, Sensor.GENERATOR_SPEED) and is_lost(s.validity, Sensor.ROTOR_SPEED)


@kernel
def is_producing(s: State) -> bool:
    return s.supervisor.mode < Mode.START_UP


@kernel
def is_generating(s: State) -> bool:
    """Producing, or starting up."""
    return s.supervisor.mode <= Mode.START_UP


@kernel
def is_idling(s: State) -> bool:
    return s.supervisor.mode == Mode.IDLING


@kernel
def is_stopping(s: State) -> bool:
    return s.supervisor.mode == Mode.SHUTDOWN or s.supervisor.mode == Mode.STORM_STOP


@kernel
def is_parked(s: State) -> bool:
    return s.supervisor.mode == Mode.PARKED


@kernel
def is_urgent(s: State) -> bool:
    return s.supervisor.overspeed_tripped or s.supervisor.emergency


@kernel
def is_short_of_pitch(p: Settings, s: State) -> bool:
    """Whether the blades cannot be counted on to stop the rotor."""
    return p.fixed_pitch.enabled or s.pitch_actuators.failed != 0 or s.tether.left_behind


@kernel
def has_ratings(p: Settings) -> bool:
    """Whether they change with time or the wind, or at a farm controller's word."""
    return p.rating_series.enabled or p.soft_cut_out.enabled or p.zmq_ratings.enabled


@kernel
def is_stopping_in_stages(p: Settings, s: State) -> bool:
    return p.staged_stop.enabled and s.staged_stop.stop_stage != 0


@kernel
def has_all_moments(s: State) -> bool:
    return s.good_moments == ALL_THREE


@kernel
def has_individual_loads(s: State) -> bool:
    """Whether individual pitch has what it needs: the azimuth, and two moments with a stand-in for the third."""
    if is_lost(s.validity, Sensor.AZIMUTH):
        return False
    if has_all_moments(s):
        return True
    seldom()
    has_stand_in = s.blade_moments.steady_moment != 0
    return count_of_three(s.good_moments) == 2 and has_stand_in


@kernel
def may_pitch_individually(s: State) -> bool:
    return s.validity.checked.individual_pitch and has_individual_loads(s) and not s.tether.pitch_held


@kernel
def are_offsets_scripted(p: Settings, s: State) -> bool:
    played, series = s.open_loop, p.open_loop
    return (
        open_loop.gives(played, series.offset_1)
        or open_loop.gives(played, series.offset_2)
        or open_loop.gives(played, series.offset_3)
    )


@kernel
def damps_on_blade_loads(p: Settings) -> bool:
    return p.tower_observer.enabled and p.fore_aft_damper.source == Source.BLADE_LOADS


@kernel
def gearing(p: Settings) -> float:
    """The rotor's torque for each unit of the generator's."""
    return p.turbine.gear_ratio / p.turbine.gearbox_efficiency


@kernel
def braking(p: Settings, s: State) -> float:
    """The generator's torque in a stop or while parked, at full speed."""
    if not (is_stopping(s) or is_parked(s)) or s.nacelle.grid_lost or is_blind(s):
        return 0.0
    if is_short_of_pitch(p, s):
        return p.torque.max_torque
    return min(s.torque.rated_torque, p.torque.max_torque)
