"""What the file states that is a key of the parameter file: ratings, winds, the actuator and the class."""

import math

from rotorloop.files import InputError
from rotorloop.parameters.values import check_each
from rotorloop.turbine.classes import REFERENCE_INTENSITY, REFERENCE_WIND
from rotorloop.turbine.windio import versions
from rotorloop.turbine.windio.node import TINY, Node

_CLASSES = REFERENCE_WIND | {str(len(name)): wind for name, wind in REFERENCE_WIND.items()}


def _rated_speed(root: Node, radius: float) -> tuple[Node, float]:
    """Before version 2.1 it is the lower of two limits, on the rotor's speed and on the tips'."""
    if rated := root["control.rated_rotor_speed"]:
        return rated, rated.number(TINY) * versions.RPM
    top, tip = root["control.torque.VS_maxspd"], root["control.supervisory.maxTS"]
    speeds = (top, top.number(0, default=0.0) * versions.speed_unit(root)), (tip, tip.number(0, default=0.0) / radius)
    return min(speeds, key=lambda pair: pair[1] or math.inf)


def rated_speed(root: Node, radius: float) -> float | None:
    return _rated_speed(root, radius)[1] or None


def _numbers(root: Node, radius: float) -> dict[str, tuple[Node, float]]:
    """Return each key with its source, and its value in the parameter file's unit."""
    degrees, rpm = math.degrees(versions.angle_unit(root)), versions.speed_unit(root) / versions.RPM
    sources = {
        "turbine.rated_power": (("assembly.rated_power", 1.0), ("control.rated_power", 1.0)),
        "supervisor.cut_in_wind": (("assembly.cut_in_wind_speed", 1.0), ("control.supervisory.Vin", 1.0)),
        "supervisor.cut_out_wind": (("assembly.cut_out_wind_speed", 1.0), ("control.supervisory.Vout", 1.0)),
        "torque.min_speed_rpm": (("control.min_rotor_speed", 1.0), ("control.torque.VS_minspd", rpm)),
        "actuator.min_angle_deg": (("control.min_pitch_limit", 1.0), ("control.pitch.min_pitch", degrees)),
        "actuator.max_angle_deg": (("control.max_pitch_limit", 1.0), ("control.pitch.max_pitch", degrees)),
        "actuator.max_rate_deg_s": (("control.max_pitch_rate", 1.0), ("control.pitch.max_pitch_rate", degrees)),
        "actuator.frequency_hz": (("control.pitch_actuator_frequency", 0.5 / math.pi),),
        "actuator.damping": (("control.pitch_actuator_damping", 1.0),),
    }
    found = {}
    for key, choices in sources.items():
        if given := [(root[source], scale) for source, scale in choices if root[source]]:
            node, scale = given[0]
            found[key] = node, node.number() * scale
    node, speed = _rated_speed(root, radius)
    if speed:
        found["turbine.rated_speed_rpm"] = node, speed / versions.RPM
    return found


def _classes(root: Node, notes: list[str]) -> dict[str, object]:
    stated: dict[str, object] = {}
    for key, node, known in (
        ("tuning.reference_wind", root["assembly.turbine_class"], _CLASSES),
        ("tuning.reference_turbulence", root["assembly.turbulence_class"], REFERENCE_INTENSITY),
    ):
        if node:
            if node.text().upper() in known:
                stated[key] = known[node.text().upper()]
            else:
                notes.append(f"{node.path} is {node.text()[:20]!r}, which is no class of IEC 61400-1: set {key}.")
    return stated


def read_stated(root: Node, radius: float, notes: list[str]) -> dict[str, object]:
    stated: dict[str, object] = {}
    for key, (node, value) in _numbers(root, radius).items():
        stated[key] = float(f"{value:.6g}")
        try:
            check_each({key: stated[key]})
        except InputError as error:
            raise node.error(f"does not suit the parameter file: {error}") from None
    return stated | _classes(root, notes)
