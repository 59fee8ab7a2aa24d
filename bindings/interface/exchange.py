"""The kernels that a host calls: they read its avrSWAP array, run the controller, and write the demands."""

import numpy as np

from rotorloop import notices
from rotorloop import start as first_call
from rotorloop import step as controller
from rotorloop.bindings.interface.avrswap import (
    ALL_LOADS,
    ALL_RECORDS,
    ARRAY_SIZE,
    BRAKE,
    CABLES,
    COLLECTIVE_DEMAND,
    COLLECTIVE_RATE_DEMAND,
    CONTACTOR,
    DAMPING,
    FLAP_DEMAND,
    FORCE,
    INDIVIDUAL_PITCH,
    LIDAR_BEAMS,
    LIDAR_GATES,
    LIDAR_ROOM,
    LIDAR_SPEEDS,
    LIDAR_TYPE,
    LOAD_REQUEST,
    LOG_START,
    MARK,
    NOD_ACCELERATION,
    OLD_STRUCTURAL_RECORDS,
    PITCH_DEMAND,
    PITCH_OVERRIDE,
    PLATFORM,
    PLATFORM_START,
    PLATFORM_YAW,
    PROBE,
    STEP,
    STIFFNESS,
    STRUCTURAL,
    STRUCTURAL_RECORDS,
    TAKES_RATE,
    TIME,
    TORQUE_DEMAND,
    TORQUE_OVERRIDE,
    YAW_RATE_DEMAND,
    YAW_TORQUE,
)
from rotorloop.blocks.declare import leaves
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel, record_at
from rotorloop.blocks.scalar import clamp
from rotorloop.loops import support_series
from rotorloop.observers import lidar
from rotorloop.records import Settings, State
from rotorloop.signals import Measurements
from rotorloop.stages.telling import tell
from rotorloop.stages.user_laws import Hooks, Number

SWAP = np.dtype([("records", "f4", (ALL_RECORDS,))], align=True)
_FIXED = [
    (record - 1, offset + 8 * i)
    for _, offset, member in leaves(Measurements)
    for i, record in enumerate(member.records)
    if record
]
_SOURCES, _TARGETS = (np.array(column) for column in zip(*_FIXED, strict=True))
_number_at = record_at(Number)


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
    for i in range(len(_SOURCES)):
        _number_at(raw, _TARGETS[i]).value = records[_SOURCES[i]]
    raw.step, raw.time = records[STEP], records[TIME]
    raw.individual_pitch = records[INDIVIDUAL_PITCH] > 0.5
    raw.tower_axes = _is_openfast(swap)
    raw.platform_yaw = records[PLATFORM_YAW] if _has_platform(swap) else 0.0
    if p.lidar.enabled:
        seldom()
        _read_lidar(s.lidar, swap)
    if p.hydrostatic.enabled:
        seldom()
        s.line_pressure.reading = records[p.hydrostatic.pressure_record - 1]
    if p.floating.enabled:
        seldom()
        raw.nod_acceleration = records[NOD_ACCELERATION]
    if p.faults.spare_moment_record:
        seldom()
        for i in range(3):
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
def start(p: Settings, s: State, swap: Swap, hooks: Hooks) -> None:
    _measure(p, s, swap)
    first_call.start(p, s, hooks)


@kernel
def step(p: Settings, s: State, swap: Swap, hooks: Hooks) -> None:
    _measure(p, s, swap)
    controller.step(p, s, hooks)
    out, records = s.demands, swap.records
    for i in range(3):
        records[PITCH_DEMAND + i] = out.pitch_demand[i]
    if 0.5 < records[TAKES_RATE] < 1.5:
        seldom()
        for i in range(3):
            records[PITCH_DEMAND + i] = out.pitch_rate_demand[i]
    records[COLLECTIVE_DEMAND], records[COLLECTIVE_RATE_DEMAND] = out.collective_demand, out.collective_rate_demand
    records[TORQUE_DEMAND] = out.torque_demand
    records[CONTACTOR], records[YAW_RATE_DEMAND] = not s.nacelle.grid_lost, out.yaw_rate_demand
    records[BRAKE], records[LOAD_REQUEST] = out.brake, ALL_LOADS
    records[YAW_TORQUE] = records[PITCH_OVERRIDE] = records[TORQUE_OVERRIDE] = 0
    if p.hydrostatic.enabled:
        seldom()
        records[p.hydrostatic.displacement_record - 1] = s.line_pressure.displacement_demand
    if p.flaps.enabled:
        seldom()
        for i in range(3):
            records[FLAP_DEMAND + i] = out.flap_demand[i]
    if p.cables.enabled or p.structural.enabled:
        seldom()
        _set_supports(p, s, swap)
