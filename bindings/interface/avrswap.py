"""Where a host's avrSWAP array holds each signal."""

from rotorloop.blocks.declare import members
from rotorloop.signals import Measurements


def _of(name: str) -> tuple[int, ...]:
    return tuple(record - 1 for record in members(Measurements)[name].records)


RECORDS, ALL_RECORDS = 128, 3000  # of every host, and with OpenFAST's extension

# Indices into the array: one less than the record numbers of the Bladed and OpenFAST manuals.
STATUS, TIME, STEP = 0, 1, 2
PITCH = _of("pitch")
(GENERATOR_SPEED,), (ROTOR_SPEED,), (AZIMUTH,) = _of("generator_speed"), _of("rotor_speed"), _of("azimuth")
(GENERATOR_TORQUE,), (DEMANDED_POWER,) = _of("generator_torque"), _of("demanded_power")
(FORE_AFT_ACCELERATION,), (SIDE_ACCELERATION,) = _of("fore_aft_acceleration"), _of("side_acceleration")
(HUB_WIND,), (YAW_ERROR,), (HEADING,) = _of("hub_wind"), _of("yaw_error"), _of("heading")
ROOT_MOMENT, IN_PLANE_MOMENT = _of("root_moment")[0], _of("in_plane_moment")[0]
TAKES_RATE, SHAFT_POWER, ELECTRICAL_POWER, INDIVIDUAL_PITCH = 9, 13, 14, 27
CONTACTOR, BRAKE, YAW_TORQUE = 34, 35, 40
PITCH_DEMAND, COLLECTIVE_DEMAND, COLLECTIVE_RATE_DEMAND, TORQUE_DEMAND, YAW_RATE_DEMAND = 41, 44, 45, 46, 47
MESSAGE_ROOM, IN_FILE_LENGTH, OUT_NAME_LENGTH = 48, 49, 50
PITCH_OVERRIDE, TORQUE_OVERRIDE = 54, 55
BLADES = 60
LOAD_REQUEST, ALL_LOADS, NOD_ACCELERATION = 78, 4, 82
PLATFORM_START, PLATFORM = 65, 1000  # the first holds the number of the second in OpenFAST, and in no other host
PLATFORM_YAW = PLATFORM + 5
LOG_ROOM, LOG_START, LOG_NAMES_ROOM, LOG_COUNT = 61, 62, 63, 64
AIR_DENSITY, FLAP_DEMAND, ARRAY_SIZE = 94, 119, 128
LIDAR_TYPE, LIDAR_BEAMS, LIDAR_GATES, LIDAR_SPEEDS, LIDAR_ROOM = 2000, 2001, 2002, 2004, 124  # the last is in points
CABLES, STRUCTURAL = 2600, 2800
STRUCTURAL_RECORDS, OLD_STRUCTURAL_RECORDS = 25, 20  # of each channel: from OpenFAST 4.2 on, and before
STIFFNESS, DAMPING, FORCE = 6, 9, 15  # places within those
PROBE, MARK = STRUCTURAL + 21, 12345.0
