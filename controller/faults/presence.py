"""Signals that the host does not send. A record that has never been anything but zero is missing, and no fault."""

from rotorloop.blocks.declare import state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.faults.validity import Sensor
from rotorloop.signals import Measurements

MOTIONS = 1 << Sensor.GENERATOR_SPEED | 1 << Sensor.ROTOR_SPEED | 1 << Sensor.AZIMUTH
MOMENTS = 7 << Sensor.BLADE_1_ROOT_MOMENT
PITCHES = 1 << Sensor.BLADE_2_PITCH | 1 << Sensor.BLADE_3_PITCH
TURNING = 0.1  # share of rated speed from which on every measure of motion shows some
WAIT = 1.0  # s; Bladed sends loads only once they have been asked for


@state
class PresenceState:
    seen: int  # the bits of `validity.Sensor` that have been other than zero
    missing: int
    turning_time: float


@kernel
def _note(s: PresenceState, sensor: int, value: float) -> None:
    if value != 0:
        s.seen |= 1 << sensor


@kernel
def step(s: PresenceState, raw: Measurements, blades: int, rated_speed: float, gear_ratio: float, dt: float) -> None:
    """Set `missing`. A host with collective pitch may report only blade 1's, which then stands for the others."""
    if s.seen == MOTIONS | MOMENTS | PITCHES and s.missing == 0:
        return
    seldom()
    _note(s, Sensor.GENERATOR_SPEED.value, raw.generator_speed)
    _note(s, Sensor.ROTOR_SPEED.value, raw.rotor_speed)
    _note(s, Sensor.AZIMUTH.value, raw.azimuth)
    for i in range(3):
        _note(s, Sensor.BLADE_1_ROOT_MOMENT.value + i, raw.root_moment[i] if i < blades else 1.0)
    for i in range(1, 3):
        _note(s, Sensor.BLADE_1_PITCH.value + i, raw.pitch[i] if i < blades and not raw.individual_pitch else 1.0)
        if not s.seen >> (Sensor.BLADE_1_PITCH.value + i) & 1:
            raw.pitch[i] = raw.pitch[0]

    turning = max(raw.rotor_speed, raw.generator_speed / gear_ratio) > TURNING * rated_speed
    s.turning_time += dt if turning else 0.0
    expected = MOMENTS
    if turning or s.turning_time > WAIT:
        expected |= MOTIONS if s.turning_time > WAIT else MOTIONS & ~(1 << Sensor.AZIMUTH)
    s.missing = expected & ~s.seen
