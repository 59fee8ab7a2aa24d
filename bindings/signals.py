"""The named signals of the C API, the rig's frames and registers, and the FMU, in the order of rotorloop.h."""

from dataclasses import dataclass

from rotorloop.bindings import avrswap

EMERGENCY = 911  # as the set-point `stop`; no program means it for "true", as it might 2 or -1


@dataclass(frozen=True)
class Signal:
    name: str
    unit: str
    doc: str
    record: int = 0  # its number in avrSWAP, if it has a fixed one


def _one(name: str, unit: str, doc: str, index: int = -1) -> list[Signal]:
    return [Signal(name, unit, doc, index + 1)]


def _three(name: str, unit: str, doc: str, indices: int | tuple[int, ...] = (-1, -1, -1)) -> list[Signal]:
    each = range(indices, indices + 3) if isinstance(indices, int) else indices
    return [Signal(f"{name}_{i}", unit, doc, index + 1) for i, index in enumerate(each, 1)]


MEASUREMENTS = (
    *_one("generator_speed", "rad/s", "Generator speed", avrswap.GENERATOR_SPEED),
    *_one("rotor_speed", "rad/s", "Rotor speed", avrswap.ROTOR_SPEED),
    *_one("azimuth", "rad", "Azimuth of blade 1", avrswap.AZIMUTH),
    *_one("generator_torque", "N m", "Generator torque", avrswap.GENERATOR_TORQUE),
    *_three("pitch", "rad", "Pitch of each blade", avrswap.PITCH),
    *_three("root_moment", "N m", "Root moment out of plane", avrswap.ROOT_MOMENT),
    *_three("in_plane_moment", "N m", "Root moment in plane", avrswap.IN_PLANE_MOMENT),
    *_one("fore_aft_acceleration", "m/s^2", "Of the tower top, along the nacelle", avrswap.FORE_AFT_ACCELERATION),
    *_one("side_acceleration", "m/s^2", "Of the tower top, across it", avrswap.SIDE_ACCELERATION),
    *_one("hub_wind", "m/s", "The anemometer's wind; 0 without one", avrswap.HUB_WIND),
    *_one("yaw_error", "rad", "The wind's direction less the nacelle's", avrswap.YAW_ERROR),
    *_one("heading", "rad", "The nacelle's direction", avrswap.HEADING),
    *_one("demanded_power", "W", "Limit of the power; 0 is none", avrswap.DEMANDED_POWER),
    *_three("spare_moment", "N m", "Root moment from a second set of sensors"),
    *_three("nacelle_angular_acceleration", "rad/s^2", "Roll, nod and yaw", 81),
    *_one("line_pressure", "Pa", "Pressure of a hydrostatic drive train"),
)
DEMANDS = (
    *_three("pitch", "rad", "Pitch demand of each blade"),
    *_three("pitch_rate", "rad/s", "The same demand, for an actuator that takes a rate"),
    *_one("collective_pitch", "rad", "Collective pitch demand"),
    *_one("generator_torque", "N m", "Generator torque demand"),
    *_one("yaw_rate", "rad/s", "Yaw rate demand"),
    *_three("flap", "-", "Flap demand of each blade"),
    *_one("contactor", "-", "1 while the generator is to be connected"),
    *_one("brake", "-", "1 while the shaft brake is to be on"),
    *_one("displacement", "m^3/rad", "Demand for the motor of a hydrostatic drive train"),
)
SETPOINTS = (
    *_one("power", "W", "The plant controller's limit of the power; 0 is none"),
    *_one("yaw_offset", "rad", "Yaw error to aim for"),
    *_one("pitch_offset", "rad", "What is added to the least pitch"),
    *_one("stop", "-", f"1 asks for a normal stop, and {EMERGENCY} for an emergency stop"),
)
STATUS = (
    *_one("mode", "-", "The supervisor's mode"),
    *_one("faulted", "-", "1 once a fault or a trip has been reported"),
    *_one("silent", "-", "1 while the watchdog holds the turbine stopped"),
)
