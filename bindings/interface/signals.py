"""The named signals. The C structures, the rig, the FMU and `Controller.step` follow from them."""

from dataclasses import dataclass

from rotorloop.bindings.interface import avrswap
from rotorloop.blocks.declare import members
from rotorloop.signals import Measurements

EMERGENCY = 911  # as the set-point `stop`; no program means it for "true", as it might 2 or -1


@dataclass(frozen=True)
class Signal:
    name: str
    unit: str
    doc: str
    record: int = 0  # its number in avrSWAP, if it has a fixed one
    member: str = ""  # of the C structure; three signals share one that is an array
    state: str = ""  # where the state holds a demand that has no record of its own


def _one(name: str, unit: str, doc: str, index: int = -1, state: str = "") -> list[Signal]:
    return [Signal(name, unit, doc, index + 1, name, state)]


def _three(name: str, unit: str, doc: str, first: int = -1, state: str = "") -> list[Signal]:
    return [Signal(f"{name}_{i}", unit, doc, 0 if first < 0 else first + i, name, state) for i in (1, 2, 3)]


MEASUREMENTS = (
    *(
        Signal(f"{name}_{i}" if member.shape else name, member.unit, member.doc, record, name)
        for name, member in members(Measurements).items()
        for i, record in enumerate(member.records, 1)
    ),
    *_three("nacelle_angular_acceleration", "rad/s^2", "Roll, nod and yaw", avrswap.NOD_ACCELERATION - 1),
    *_one("line_pressure", "Pa", "Pressure of a hydrostatic drive train"),
)
DEMANDS = (
    *_three("pitch", "rad", "Pitch demand of each blade", avrswap.PITCH_DEMAND),
    *_three("pitch_rate", "rad/s", "The same, for an actuator that takes a rate", state="demands.pitch_rate_demand"),
    *_one("collective_pitch", "rad", "Collective pitch demand", avrswap.COLLECTIVE_DEMAND),
    *_one("generator_torque", "N m", "Generator torque demand", avrswap.TORQUE_DEMAND),
    *_one("yaw_rate", "rad/s", "Yaw rate demand", avrswap.YAW_RATE_DEMAND),
    *_three("flap", "-", "Flap demand of each blade", avrswap.FLAP_DEMAND),
    *_one("contactor", "-", "1 while the generator is to be connected", avrswap.CONTACTOR),
    *_one("brake", "-", "1 while the shaft brake is to be on", avrswap.BRAKE),
    *_one("displacement", "m^3/rad", "Of a hydrostatic drive train's motor", state="line_pressure.displacement_demand"),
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


def by_member(signals: tuple[Signal, ...]) -> dict[str, list[Signal]]:
    return {signal.member: [s for s in signals if s.member == signal.member] for signal in signals}
