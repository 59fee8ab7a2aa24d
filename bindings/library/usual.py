"""The usual turbine: three blades, no user's law, and the rarer options off. It gets a build of the step to itself."""

import re

from rotorloop.blocks.declare import leaves
from rotorloop.records import Settings

_SECTIONS_OFF = (
    "avoidance", "balancing", "cables", "cyclic_damper", "esc", "excitation", "fixed_pitch", "flaps",
    "floating", "hydrostatic", "idle_damper", "lidar", "lpv", "open_loop", "rating_series", "soft_cut_out",
    "staged_start", "staged_stop", "stop_limits", "structural", "support_lqr", "two_scale_wind", "wake_mixing",
    "zmq_ratings",
)  # fmt: skip
_EMPTY_SERIES = ("pitch", "torque", "yaw_rate", "offset_1", "offset_2", "offset_3")
_SETTINGS = {
    "turbine.blades": 3,
    "actuator.emulate": 0,
    "handover.lowers_tracking": 0,
    "faults.spare_moment_record": 0,
    **{f"{section}.enabled": 0 for section in _SECTIONS_OFF},
    **{f"open_loop.{series}": 0 for series in _EMPTY_SERIES},  # a list begins with its count
}
WORDS = {offset: _SETTINGS[name] for name, offset, _ in leaves(Settings) if name in _SETTINGS}

_STEP = re.compile(r'(?ms)^define [^\n]*@"?_ZN\w*8exchange4step.*?^\}')
_PLACE = re.compile(r"(%\S+) = getelementptr [a-z ]*i8, ptr %arg\.p, i64 (\d+)$", re.MULTILINE)
_READING = re.compile(r"= load i64, ptr (%[^,\s]+).*")


def specialised(assembly: str) -> str:
    """Put those values into the step in place of reading them. A reading that this misses only costs time."""

    def within(step: re.Match[str]) -> str:
        known = {name: WORDS[int(offset)] for name, offset in _PLACE.findall(step[0]) if int(offset) in WORDS}
        known["%arg.hooks"] = 0  # it begins with the count of the user's laws
        return _READING.sub(lambda read: f"= add i64 0, {known[read[1]]}" if read[1] in known else read[0], step[0])

    return _STEP.sub(within, assembly)
