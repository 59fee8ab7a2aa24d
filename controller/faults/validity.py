"""The gate for every measurement: a value that is not finite, or far beyond the physical, never gets past it.

A lost value is replaced by its twin where it has one (the two speeds), by a prediction (azimuth, pitch, torque), by
zero (accelerations) or by its last good value (moments). `lost` tells the later stages what they cannot rely on.
"""

import math
from enum import IntEnum

from rotorloop.blocks import bits
from rotorloop.blocks.declare import parameters, quantity, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import unit_phasor, wrap
from rotorloop.signals import Demands, Measurements

LARGEST_WIND = 150.0
LONGEST_GAP = 1e3  # s between two calls, as a host that has lost frames may report
YAW_ERROR_JUMP, HEADING_JUMP = 0.8, 0.1  # rad in one step
SLIGHT = 0.2  # share of one axis in another that a damper can do without
LARGEST_NOD = 2.0  # rad/s^2
LARGEST_AZIMUTH = 1e7  # rad; a float32 resolves no better than 1 rad there


class Sensor(IntEnum):
    """The bits of `lost`, named as the host's warning names them."""

    GENERATOR_SPEED = 0
    ROTOR_SPEED = 1
    AZIMUTH = 2
    GENERATOR_TORQUE = 3
    BLADE_1_PITCH = 4
    BLADE_2_PITCH = 5
    BLADE_3_PITCH = 6
    BLADE_1_ROOT_MOMENT = 7
    BLADE_2_ROOT_MOMENT = 8
    BLADE_3_ROOT_MOMENT = 9
    BLADE_1_IN_PLANE_MOMENT = 10
    BLADE_2_IN_PLANE_MOMENT = 11
    BLADE_3_IN_PLANE_MOMENT = 12
    FORE_AFT_ACCELERATION = 13
    SIDE_ACCELERATION = 14
    HUB_WIND = 15
    YAW_ERROR = 16
    HEADING = 17


class Axes(IntEnum):
    AUTO = 0
    TOWER = 1
    NACELLE = 2


BOTH_SPEEDS = 1 << Sensor.GENERATOR_SPEED | 1 << Sensor.ROTOR_SPEED


@parameters
class Sensors:
    """The largest magnitudes that a working sensor can report, and the axes of the accelerations."""

    max_rotor_speed: float = quantity("rpm", low=0.1, high=1e4, doc="Largest credible rotor speed")
    max_torque: float = quantity("N m", low=1e-3, high=1e11, doc="Largest credible generator torque")
    max_root_moment: float = quantity("N m", low=1, high=1e12, doc="Largest credible blade root moment")
    max_acceleration: float = quantity(
        "m/s^2", low=0.1, high=1e3, default=20, doc="Largest credible tower-top acceleration"
    )
    acceleration_axes: Axes = quantity(
        default="auto", doc="What records 53 and 54 are fixed to; auto is the tower in OpenFAST, and else the nacelle"
    )
    north: float = quantity(
        "deg", low=-360, high=360, default=0, doc="The nacelle's yaw on the tower at a heading of 0: NacYaw_North"
    )


@state
class ValidityState:
    lost: int
    good_spares: int  # a bit for each spare root moment that passed
    checked: Measurements
    primed: bool
    last_yaw_error: float
    last_heading: float
    heading_jumps: float


@kernel
def is_lost(s: ValidityState, sensor: int) -> bool:
    return bits.has(s.lost, sensor)


@kernel
def sound_of_three(s: ValidityState, first: int) -> int:
    """Return a bit for each blade whose sensor of one kind is not lost. `first` is blade 1's."""
    return ~s.lost >> first & bits.ALL_THREE


@kernel
def assume_torque(s: ValidityState, torque: float) -> None:
    """At the first call, the host's value means nothing."""
    s.checked.generator_torque = torque


@kernel
def _gate(s: ValidityState, distrusted: int, sensor: int, value: float, limit: float, substitute: float) -> float:
    if abs(value) <= limit and not bits.has(distrusted, sensor):
        return value
    seldom()
    s.lost |= 1 << sensor
    return substitute


@kernel
def _gate_yaw(s: ValidityState, raw: Measurements, distrusted: int) -> None:
    """Any angle is credible, so noise would wander into the yaw trip. What jumps is left out; only turns matter."""
    error = wrap(_gate(s, distrusted, Sensor.YAW_ERROR.value, raw.yaw_error, 4 * math.pi, 0.0))
    heading = _gate(s, distrusted, Sensor.HEADING.value, raw.heading, LARGEST_AZIMUTH, s.last_heading)
    turned = wrap(heading - s.last_heading)
    if s.primed and abs(turned) > HEADING_JUMP:
        seldom()
        s.heading_jumps = wrap(s.heading_jumps + turned)
    s.checked.yaw_error = 0.0 if s.primed and abs(wrap(error - s.last_yaw_error)) > YAW_ERROR_JUMP else error
    s.checked.heading = heading - s.heading_jumps
    s.primed, s.last_yaw_error, s.last_heading = True, error, heading


@kernel
def _turn_with_nacelle(p: Sensors, s: ValidityState, raw: Measurements) -> None:
    """Take the accelerations from the tower's axes to the nacelle's. What would rest on a lost one is zero."""
    fixed = raw.tower_axes if p.acceleration_axes == Axes.AUTO else p.acceleration_axes == Axes.TOWER
    yaw = s.last_heading + p.north - (raw.platform_yaw if abs(raw.platform_yaw) <= 4 * math.pi else 0.0)
    if not fixed or yaw == 0:
        return
    m, turn = s.checked, unit_phasor(wrap(yaw))
    turned = complex(m.fore_aft_acceleration, m.side_acceleration) * turn.conjugate()
    x_lost, y_lost = s.lost >> Sensor.FORE_AFT_ACCELERATION & 1, s.lost >> Sensor.SIDE_ACCELERATION & 1
    along, across = abs(turn.real) > SLIGHT, abs(turn.imag) > SLIGHT
    m.fore_aft_acceleration = 0.0 if (x_lost and along) or (y_lost and across) else turned.real
    m.side_acceleration = 0.0 if (y_lost and along) or (x_lost and across) else turned.imag


@kernel
def gate_spares(p: Sensors, s: ValidityState, raw: Measurements) -> None:
    """Where the host sends a second set of root moments, call this after `step`."""
    for i in range(3):
        if raw.spare_moment[i] != 0 and abs(raw.spare_moment[i]) <= p.max_root_moment:
            s.checked.spare_moment[i] = raw.spare_moment[i]
            s.good_spares |= 1 << i


@kernel
def step(
    p: Sensors, s: ValidityState, raw: Measurements, demanded: Demands, distrusted: int, gear_ratio: float, dt: float
) -> None:
    """Update `checked` and `lost` from the host's values and the previous step's demands. `distrusted` are lost."""
    m = s.checked
    s.lost, s.good_spares = distrusted, 0
    rotor = _gate(s, distrusted, Sensor.ROTOR_SPEED.value, raw.rotor_speed, p.max_rotor_speed, m.rotor_speed)
    generator_limit = p.max_rotor_speed * gear_ratio
    m.generator_speed = _gate(
        s, distrusted, Sensor.GENERATOR_SPEED.value, raw.generator_speed, generator_limit, rotor * gear_ratio
    )
    m.rotor_speed = m.generator_speed / gear_ratio if s.lost & 1 << Sensor.ROTOR_SPEED else rotor
    m.azimuth = wrap(
        _gate(s, distrusted, Sensor.AZIMUTH.value, raw.azimuth, LARGEST_AZIMUTH, m.azimuth + m.rotor_speed * dt)
    )
    m.generator_torque = _gate(
        s, distrusted, Sensor.GENERATOR_TORQUE.value, raw.generator_torque, p.max_torque, demanded.torque_demand
    )
    for i in range(3):
        m.pitch[i] = _gate(
            s, distrusted, Sensor.BLADE_1_PITCH.value + i, raw.pitch[i], math.pi, demanded.pitch_demand[i]
        )
        m.root_moment[i] = _gate(
            s, distrusted, Sensor.BLADE_1_ROOT_MOMENT.value + i, raw.root_moment[i], p.max_root_moment, m.root_moment[i]
        )
        m.in_plane_moment[i] = _gate(
            s,
            distrusted,
            Sensor.BLADE_1_IN_PLANE_MOMENT.value + i,
            raw.in_plane_moment[i],
            p.max_root_moment,
            m.in_plane_moment[i],
        )
    m.fore_aft_acceleration = _gate(
        s, distrusted, Sensor.FORE_AFT_ACCELERATION.value, raw.fore_aft_acceleration, p.max_acceleration, 0.0
    )
    m.side_acceleration = _gate(
        s, distrusted, Sensor.SIDE_ACCELERATION.value, raw.side_acceleration, p.max_acceleration, 0.0
    )
    m.nod_acceleration = raw.nod_acceleration if abs(raw.nod_acceleration) <= LARGEST_NOD else 0.0
    m.hub_wind = _gate(s, distrusted, Sensor.HUB_WIND.value, raw.hub_wind, LARGEST_WIND, 0.0)
    _gate_yaw(s, raw, distrusted)
    _turn_with_nacelle(p, s, raw)
    m.demanded_power = raw.demanded_power if abs(raw.demanded_power) < math.inf else m.demanded_power
    m.individual_pitch = raw.individual_pitch
    m.step = raw.step if dt < raw.step < LONGEST_GAP else dt
