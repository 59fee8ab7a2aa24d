"""The map between the host's avrSWAP array and the controller's signals."""

import numpy as np

from rotorloop import step as controller
from rotorloop.blocks.jit import kernel
from rotorloop.step import Settings, State

RECORDS = 128
SWAP = np.dtype([("records", "f4", (RECORDS,))], align=True)

# Indices into the array: one less than the record numbers of the Bladed and OpenFAST manuals.
STATUS, TIME, STEP = 0, 1, 2
PITCH = (3, 32, 33)
TAKES_RATE = 9
SHAFT_POWER, ELECTRICAL_POWER = 13, 14
GENERATOR_SPEED, ROTOR_SPEED, GENERATOR_TORQUE = 19, 20, 22
YAW_ERROR, HUB_WIND, INDIVIDUAL_PITCH = 23, 26, 27
ROOT_MOMENT, IN_PLANE_MOMENT = 29, 68
CONTACTOR, BRAKE, YAW_TORQUE = 34, 35, 40
PITCH_DEMAND, COLLECTIVE_DEMAND, COLLECTIVE_RATE_DEMAND, TORQUE_DEMAND, YAW_RATE_DEMAND = 41, 44, 45, 46, 47
MESSAGE_ROOM, IN_FILE_LENGTH, OUT_NAME_LENGTH = 48, 49, 50
FORE_AFT_ACCELERATION, SIDE_ACCELERATION = 52, 53
PITCH_OVERRIDE, TORQUE_OVERRIDE = 54, 55
AZIMUTH, BLADES = 59, 60
LOG_ROOM, LOG_START, LOG_NAMES_ROOM, LOG_COUNT = 61, 62, 63, 64
AIR_DENSITY, ARRAY_SIZE = 94, 128


class Swap:
    """A record of the type SWAP. The kernels touch nothing beyond record 71, so a host's array may be shorter."""

    records: "np.ndarray[tuple[int], np.dtype[np.float32]]"


@kernel
def _measure(s: State, swap: Swap) -> None:
    raw, records = s.raw, swap.records
    raw.generator_speed, raw.rotor_speed = records[GENERATOR_SPEED], records[ROTOR_SPEED]
    raw.generator_torque, raw.azimuth = records[GENERATOR_TORQUE], records[AZIMUTH]
    raw.fore_aft_acceleration, raw.side_acceleration = records[FORE_AFT_ACCELERATION], records[SIDE_ACCELERATION]
    raw.individual_pitch = records[INDIVIDUAL_PITCH] > 0.5
    raw.step = records[STEP]
    for i in range(3):
        raw.pitch[i] = records[PITCH[i]]
        raw.root_moment[i] = records[ROOT_MOMENT + i]
        raw.in_plane_moment[i] = records[IN_PLANE_MOMENT + i]


@kernel
def start(p: Settings, s: State, swap: Swap) -> None:
    _measure(s, swap)
    controller.start(p, s)


@kernel
def step(p: Settings, s: State, swap: Swap) -> None:
    _measure(s, swap)
    controller.step(p, s)
    out, records = s.demands, swap.records
    takes_rate = 0.5 < records[TAKES_RATE] < 1.5
    for i in range(3):
        records[PITCH_DEMAND + i] = out.pitch_rate_demand[i] if takes_rate else out.pitch_demand[i]
    records[COLLECTIVE_DEMAND], records[COLLECTIVE_RATE_DEMAND] = out.collective_demand, out.collective_rate_demand
    records[TORQUE_DEMAND] = out.torque_demand
    records[CONTACTOR] = 1
    records[BRAKE] = records[YAW_TORQUE] = records[YAW_RATE_DEMAND] = 0
    records[PITCH_OVERRIDE] = records[TORQUE_OVERRIDE] = 0
