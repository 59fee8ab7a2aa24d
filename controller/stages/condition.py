"""What several stages ask about the turbine's condition."""

from rotorloop.blocks.jit import kernel
from rotorloop.faults import validity
from rotorloop.faults.validity import Sensor
from rotorloop.loops.fore_aft_damper import Source
from rotorloop.records import Settings, State
from rotorloop.supervisor import Mode


@kernel
def time_now(s: State) -> float:
    """Since the first call."""
    return s.clock.offset + (s.steps - 1) * s.dt


@kernel
def is_lost(s: State, sensor: int) -> bool:
    return s.validity.lost >> sensor & 1 == 1


@kernel
def is_blind(s: State) -> bool:
    return s.validity.lost & validity.BOTH_SPEEDS == validity.BOTH_SPEEDS


@kernel
def is_generating(s: State) -> bool:
    return s.supervisor.mode <= Mode.START_UP.value


@kernel
def is_stopping(s: State) -> bool:
    return s.supervisor.mode == Mode.SHUTDOWN.value or s.supervisor.mode == Mode.STORM_STOP.value


@kernel
def is_parked(s: State) -> bool:
    return s.supervisor.mode == Mode.PARKED.value


@kernel
def is_short_of_pitch(p: Settings, s: State) -> bool:
    """Whether the blades cannot be counted on to stop the rotor."""
    return p.fixed_pitch.enabled or s.pitch_actuators.failed != 0 or s.tether.left_behind


@kernel
def has_individual_loads(s: State) -> bool:
    """Whether individual pitch has what it needs: the azimuth, and two moments with a stand-in for the third."""
    enough = s.good_moments == 7 or (s.good_moments & (s.good_moments - 1) != 0 and s.blade_moments.steady_moment != 0)
    return enough and not is_lost(s, Sensor.AZIMUTH.value)


@kernel
def damps_on_blade_loads(p: Settings) -> bool:
    return p.tower_observer.enabled and p.fore_aft_damper.source == Source.BLADE_LOADS.value


@kernel
def gearing(p: Settings) -> float:
    """The rotor's torque for each unit of the generator's."""
    return p.turbine.gear_ratio / p.turbine.gearbox_efficiency


@kernel
def braking(p: Settings, s: State) -> float:
    """The generator's torque in a stop or while parked, at full speed."""
    if not (is_stopping(s) or is_parked(s)) or s.nacelle.grid_lost or is_blind(s):
        return 0.0
    return p.torque.max_torque if is_short_of_pitch(p, s) else min(s.torque.rated_torque, p.torque.max_torque)
