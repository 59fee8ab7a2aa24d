"""What `log.channels` may name: the controller's channels, what the host measures, and what a farm controller sent."""

import math
from typing import NamedTuple

from rotorloop.blocks.declare import leaves, members
from rotorloop.law_files import added
from rotorloop.records import State
from rotorloop.signals import Measurements

ALL, MEASURED, CONTROLLER, ORDERED = GROUPS = ("all", "measurements", "controller", "zmq")
_SCALES = {"deg": 180 / math.pi, "deg/s^2": 180 / math.pi, "rpm": 30 / math.pi, "kN-m": 1e-3, "kW": 1e-3}


class Column(NamedTuple):
    name: str
    unit: str
    group: str
    record: int = 0  # of avrSWAP; without one, the value lies at `offset` in the state
    offset: int = 0
    whole: bool = False

    @property
    def scale(self) -> float:
        """From SI. The controller's own channels stay in SI."""
        return 1.0 if self.group == CONTROLLER else _SCALES.get(self.unit, 1.0)


def _measured() -> list[Column]:
    """They have OpenFAST's names and units, so that whatever reads its output reads them."""
    named = {
        "rotor_speed": ("RotSpeed", "rpm"), "generator_speed": ("GenSpeed", "rpm"), "azimuth": ("Azimuth", "deg"),
        "generator_torque": ("GenTq", "kN-m"), "pitch": ("BldPitch{}", "deg"), "root_moment": ("RootMyc{}", "kN-m"),
        "in_plane_moment": ("RootMxc{}", "kN-m"), "fore_aft_acceleration": ("YawBrTAxp", "m/s^2"),
        "side_acceleration": ("YawBrTAyp", "m/s^2"), "heading": ("NacYaw", "deg"), "yaw_error": ("NacYawErr", "deg"),
        "hub_wind": ("HorWindV", "m/s"),
    }  # fmt: skip
    declared = [
        Column(name.format(blade), unit, MEASURED, record)
        for signal, (name, unit) in named.items()
        for blade, record in enumerate(members(Measurements)[signal].records, 1)
    ]
    return [*declared, Column("GenPwr", "kW", MEASURED, 15), Column("NcIMURAys", "deg/s^2", MEASURED, 83)]


def _ordered() -> list[Column]:
    """They have ROSCO's names and units."""
    first = next(offset for name, offset, _ in leaves(State) if name == "orders.heading_offset")
    units = {"YawOffset": "deg", **{f"PitOffset{blade}": "rad" for blade in (1, 2, 3)}}
    units |= dict.fromkeys(("R_Speed", "R_Torque", "R_Pitch"), "-")
    return [Column(f"ZMQ_{name}", unit, ORDERED, offset=first + 8 * i) for i, (name, unit) in enumerate(units.items())]


def columns() -> list[Column]:
    own = [
        Column(name, (f.unit or "-").replace(" ", "-"), CONTROLLER, offset=offset, whole=f.kind is not float)
        for name, offset, f in added.channels()
    ]
    return [*_measured(), *_ordered(), *own]


def words() -> list[str]:
    return [*GROUPS, *(column.name for column in columns())]
