"""The map between the host's avrSWAP array and the controller's signals."""

import numpy as np

from rotorloop import notices
from rotorloop import start as first_call
from rotorloop import step as controller
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp
from rotorloop.loops import support_series
from rotorloop.observers import lidar
from rotorloop.records import Settings, State
from rotorloop.stages.telling import tell

RECORDS, ALL_RECORDS = 128, 3000  # of every host, and with OpenFAST's extension
SWAP = np.dtype([("records", "f4", (ALL_RECORDS,))], align=True)

# Indices into the array: one less than the record numbers of the Bladed and OpenFAST manuals.
STATUS, TIME, STEP = 0, 1, 2
PITCH = (3, 32, 33)
TAKES_RATE = 9
DEMANDED_POWER, SHAFT_POWER, ELECTRICAL_POWER = 12, 13, 14
GENERATOR_SPEED, ROTOR_SPEED, GENERATOR_TORQUE = 19, 20, 22
YAW_ERROR, HUB_WIND, INDIVIDUAL_PITCH = 23, 26, 27
ROOT_MOMENT, IN_PLANE_MOMENT = 29, 68
CONTACTOR, BRAKE, HEADING, YAW_TORQUE = 34, 35, 36, 40
PITCH_DEMAND, COLLECTIVE_DEMAND, COLLECTIVE_RATE_DEMAND, TORQUE_DEMAND, YAW_RATE_DEMAND = 41, 44, 45, 46, 47
MESSAGE_ROOM, IN_FILE_LENGTH, OUT_NAME_LENGTH = 48, 49, 50
FORE_AFT_ACCELERATION, SIDE_ACCELERATION = 52, 53
PITCH_OVERRIDE, TORQUE_OVERRIDE = 54, 55
AZIMUTH, BLADES = 59, 60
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


class Swap:
    """A record of the type SWAP. A host's array may be shorter: a record beyond 79 needs an option or its word."""

    records: "np.ndarray[tuple[int], np.dtype[np.float32]]"


@kernel
def _is_openfast(swap: Swap) -> bool:
    return bool(swap.records[PLATFORM_START] == PLATFORM + 1)


@kernel
def _has_platform(swap: Swap) -> bool:
    """The array is known to hold its own size only if the log channels lie beyond that record."""
    records = swap.records
    return bool(_is_openfast(swap) and records[LOG_START] > ARRAY_SIZE + 1 and records[ARRAY_SIZE] > PLATFORM_YAW)


@kernel
def _read_lidar(s: lidar.LidarState, swap: Swap) -> None:
    """The speeds of all points come first, then their x, y and z."""
    records, s.count = swap.records, 0
    if records[ARRAY_SIZE] >= ALL_RECORDS and records[LIDAR_TYPE] > 0.5:
        points = int(clamp(records[LIDAR_BEAMS] * records[LIDAR_GATES] + 0.5, 0.0, LIDAR_ROOM))
        s.count = min(points, lidar.POINTS)
        for i in range(s.count):
            s.speed[i], s.x[i] = records[LIDAR_SPEEDS + i], records[LIDAR_SPEEDS + points + i]


@kernel
def _measure(p: Settings, s: State, swap: Swap) -> None:
    raw, records = s.raw, swap.records
    raw.generator_speed, raw.rotor_speed = records[GENERATOR_SPEED], records[ROTOR_SPEED]
    raw.generator_torque, raw.azimuth = records[GENERATOR_TORQUE], records[AZIMUTH]
    raw.fore_aft_acceleration, raw.side_acceleration = records[FORE_AFT_ACCELERATION], records[SIDE_ACCELERATION]
    raw.individual_pitch = records[INDIVIDUAL_PITCH] > 0.5
    raw.step, raw.demanded_power, raw.hub_wind = records[STEP], records[DEMANDED_POWER], records[HUB_WIND]
    raw.yaw_error, raw.heading = records[YAW_ERROR], records[HEADING]
    raw.time, raw.tower_axes = records[TIME], _is_openfast(swap)
    raw.platform_yaw = records[PLATFORM_YAW] if _has_platform(swap) else 0.0
    if p.lidar.enabled:
        _read_lidar(s.lidar, swap)
    if p.hydrostatic.enabled:
        s.line_pressure.reading = records[p.hydrostatic.pressure_record - 1]
    if p.floating.enabled:
        raw.nod_acceleration = records[NOD_ACCELERATION]
    for i in range(3):
        raw.pitch[i] = records[PITCH[i]]
        raw.root_moment[i] = records[ROOT_MOMENT + i]
        raw.in_plane_moment[i] = records[IN_PLANE_MOMENT + i]
        if p.faults.spare_moment_record:
            raw.spare_moment[i] = records[p.faults.spare_moment_record - 1 + i]


@kernel
def _learn_layout(s: support_series.SupportSeriesState, swap: Swap) -> None:
    """No record tells OpenFAST's version. But a mark in PROBE lasts in the new layout, where that record is reserved,
    and in the old one the host writes the second channel's displacement over it.
    """
    records = swap.records
    if not _is_openfast(swap):
        s.records_each = STRUCTURAL_RECORDS
    elif s.records_each == 0:
        records[PROBE], s.records_each = MARK, -1
    elif records[PROBE] == MARK:
        records[PROBE], s.records_each = 0, STRUCTURAL_RECORDS
    else:
        s.records_each = OLD_STRUCTURAL_RECORDS


@kernel
def _set_supports(p: Settings, s: State, swap: Swap) -> None:
    records, at, own = swap.records, s.support_series, p.structural
    if not records[ARRAY_SIZE] >= ALL_RECORDS:
        tell(s, notices.SHORT_ARRAY, True)
        return
    width = p.cables.channels.count * p.cables.enabled
    for i in range(width):
        first = CABLES + 2 * (int(p.cables.channels.values[i]) - 1)
        records[first] = support_series.read(at.cables, p.cables.length, width, i)
        records[first + 1] = support_series.cable_rate(p.cables, at, i)
    width = own.channels.count * own.enabled
    if width and at.records_each <= 0:
        _learn_layout(at, swap)
    for i in range(width):
        if at.records_each < 0 and own.channels.values[i] > 1:
            break
        first = STRUCTURAL + at.records_each * (int(own.channels.values[i]) - 1)
        records[first + FORCE] = support_series.read(at.structural, own.force_x, width, i)
        records[first + FORCE + 1] = support_series.read(at.structural, own.force_y, width, i)
        records[first + FORCE + 2] = support_series.read(at.structural, own.force_z, width, i)
        for axis in range(3):
            if own.stiffness.count:
                records[first + STIFFNESS + axis] = support_series.read(at.structural, own.stiffness, width, i)
            if own.damping.count:
                records[first + DAMPING + axis] = support_series.read(at.structural, own.damping, width, i)


@kernel
def start(p: Settings, s: State, swap: Swap) -> None:
    _measure(p, s, swap)
    first_call.start(p, s)


@kernel
def step(p: Settings, s: State, swap: Swap) -> None:
    _measure(p, s, swap)
    controller.step(p, s)
    out, records = s.demands, swap.records
    takes_rate = 0.5 < records[TAKES_RATE] < 1.5
    for i in range(3):
        records[PITCH_DEMAND + i] = out.pitch_rate_demand[i] if takes_rate else out.pitch_demand[i]
    records[COLLECTIVE_DEMAND], records[COLLECTIVE_RATE_DEMAND] = out.collective_demand, out.collective_rate_demand
    records[TORQUE_DEMAND] = out.torque_demand
    records[CONTACTOR], records[YAW_RATE_DEMAND] = not s.nacelle.grid_lost, out.yaw_rate_demand
    records[BRAKE], records[LOAD_REQUEST] = out.brake, ALL_LOADS
    records[YAW_TORQUE] = records[PITCH_OVERRIDE] = records[TORQUE_OVERRIDE] = 0
    if p.hydrostatic.enabled:
        records[p.hydrostatic.displacement_record - 1] = s.line_pressure.displacement_demand
    if p.flaps.enabled:
        for i in range(3):
            records[FLAP_DEMAND + i] = out.flap_demand[i]
    if p.cables.enabled or p.structural.enabled:
        _set_supports(p, s, swap)
