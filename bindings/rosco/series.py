"""ROSCO's open-loop file: demands, the rotor's position, and set-points for cables and structural controllers."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from rotorloop.bindings.formats import open_loop_file, series_text
from rotorloop.bindings.interface import avrswap
from rotorloop.bindings.rosco.findings import Findings
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.loops.support_series import TIMES

LARGEST_TABLE = 1 << 26
DEMANDS = "Ind_BldPitch Ind_GenTq Ind_YawRate Ind_Azimuth RP_Gains"
SUPPORTS = {
    "cables": "CC_Mode CC_GroupIndex Ind_CableControl CC_ActTau",
    "structural": "StC_Mode StC_GroupIndex Ind_StructControl",
}
FORCES = {avrswap.FORCE + place: f"force_{axis}" for place, axis in enumerate("xyz")}
ON_ALL_AXES = {
    first + place: key
    for first, key in ((avrswap.STIFFNESS, "stiffness"), (avrswap.DAMPING, "damping"))
    for place in range(3)
}


class Columns:
    """The file's columns, by the keys that give their numbers."""

    def __init__(self, c: Findings) -> None:
        if not (path := c.file.file("OL_Filename")).is_file():
            raise c.file.error("OL_Filename", f"names {path}, which is not there")
        if path.stat().st_size > LARGEST_TABLE:
            raise c.file.error(
                "OL_Filename", f"names {path}, which is larger than the limit of {LARGEST_TABLE >> 20} MiB"
            )
        self._c, self._rows = c, series_text.read_columns(path)
        self.axis = (self.named("Ind_Breakpoint") or [self._rows[:, 0]])[0]
        c.carry("OL_Mode", "OL_Filename", "OL_BP_Mode")

    def each(self, source: str) -> list[Array | None]:
        """Return a column for each of the key's numbers, and None for a 0."""
        f, width = self._c.file, self._rows.shape[1]
        numbers = f.array(source) if f.has(source) else np.zeros(1)
        if not np.isin(numbers, np.arange(width + 1)).all():
            raise f.error(source, f"names a column that OL_Filename lacks; it has {width}")
        self._c.carry(source)
        return [self._rows[:, int(number) - 1] if number else None for number in numbers]

    def named(self, source: str) -> list[Array]:
        return [column for column in self.each(source) if column is not None]


@contextmanager
def blamed_on_file(c: Findings) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise c.file.error("OL_Filename", f"does not convert: {error}") from None


def _position_gains(c: Findings) -> None:
    """Their error has the other sign, and their last value is a corner."""
    *gains, corner = c.file.array("RP_Gains")
    for key, gain in zip(("proportional", "integral", "derivative"), gains, strict=True):
        c.put(f"rotor_position.{key}_gain", 0.0 - gain, "RP_Gains")
    if corner > 0:
        c.put("rotor_position.derivative_time", 1 / corner, "RP_Gains")
    else:
        c.put("rotor_position.derivative_gain", 0.0, "RP_Gains")


def _demands(c: Findings, columns: Columns) -> None:
    f, pitches = c.file, columns.each("Ind_BldPitch")
    demands = dict(zip(open_loop_file.BLADES if len(pitches) > 1 else ("pitch",), pitches, strict=False))
    if any(pitch is None for pitch in pitches[: c.machine.blades if c.machine else 3]):
        if any(pitch is not None for pitch in pitches):
            c.leave_out("Ind_BldPitch", "a series must give the pitch of every blade")
        demands = {}
    demands["torque"] = columns.each("Ind_GenTq")[0]
    if f.mode("Y_ControlMode") == 1:
        demands["yaw_rate"] = columns.each("Ind_YawRate")[0]
    if f.mode("OL_Mode") == 2 and demands["torque"] is not None:
        demands["azimuth"] = columns.each("Ind_Azimuth")[0]
        _position_gains(c)
    if not (given := {name: column for name, column in demands.items() if column is not None}):
        return
    with blamed_on_file(c):
        c.settings |= open_loop_file.settings({"time": columns.axis, **given}, held=True)
    if "torque" in given:
        torque = given["torque"]
        fastest = np.abs(np.diff(torque) / np.diff(columns.axis)).max()
        if torque.max() > f.number("VS_MaxTq") or fastest > f.number("VS_MaxRat") or "azimuth" in given:
            c.leave_out("Ind_GenTq", "the torque keeps within VS_MaxTq and VS_MaxRat here, under a series too")


def _supports(c: Findings, section: str, source: str, time: Array, series: dict[tuple[int, str], Array]) -> None:
    """`series` are by channel and key."""
    if not series:
        return
    with blamed_on_file(c):
        rows = open_loop_file.thinned(time, list(series.values()), TIMES)
    channels = sorted({n for n, _ in series})
    c.put(f"{section}.channels", channels, source)
    c.put(f"{section}.time", time[rows], "OL_Filename")
    for key in sorted({key for _, key in series}):
        table = np.transpose([series.get((n, key), 0 * time)[rows] for n in channels])
        c.put(f"{section}.{key}", table.ravel(), "OL_Filename")


def _cables(c: Findings, columns: Columns) -> None:
    series = {}
    for record, values in zip(c.file.array("CC_GroupIndex"), columns.each("Ind_CableControl"), strict=False):
        channel, place = divmod(record - 1 - avrswap.CABLES, 2)
        if place or channel < 0:
            raise c.file.error("CC_GroupIndex", f"holds {record:g}; a cable's length is in 2601, 2603 and so on")
        if values is not None:
            series[int(channel) + 1, "length"] = values
    _supports(c, "cables", "CC_GroupIndex", columns.axis, series)
    c.carry("CC_Mode")
    c.leave_out("CC_ActTau", "the lengths follow their series without a lag")
    if any(values[0] for values in series.values()):
        c.leave_out("Ind_CableControl", "a length that does not begin at zero is sent as it stands, unlike in ROSCO")


def _records_each(places: list[int]) -> int:
    """Return the size of a structural channel that these places were counted in. OpenFAST 4.2 changed it.

    It is the one in which most are forces, or else stiffnesses and dampings.
    """

    def sense(size: int) -> tuple[int, int]:
        return sum(place % size in FORCES for place in places), sum(place % size in ON_ALL_AXES for place in places)

    return max((avrswap.STRUCTURAL_RECORDS, avrswap.OLD_STRUCTURAL_RECORDS), key=sense)


def _structural(c: Findings, columns: Columns) -> None:
    places, series = [int(record) - 1 - avrswap.STRUCTURAL for record in c.file.array("StC_GroupIndex")], {}
    size, meant = _records_each(places), []
    for place, values in zip(places, columns.each("Ind_StructControl"), strict=False):
        channel, key = place // size + 1, (FORCES | ON_ALL_AXES).get(place % size)
        record = place + 1 + avrswap.STRUCTURAL
        if not key or place < 0:
            c.leave_out("StC_GroupIndex", f"record {record} is no force, stiffness or damping")
        elif values is not None:
            series[channel, key] = values
            is_clear = key in FORCES.values() and (channel == 1 or not _is_demand_in_both(place))
            meant += [] if is_clear else [f"{record} for structural.{key} of channel {channel}"]
    if meant:
        c.leave_out("StC_GroupIndex", f"at {size} records a channel, it takes {', '.join(meant)}")
    _supports(c, "structural", "StC_GroupIndex", columns.axis, series)
    c.carry("StC_Mode")


def _is_demand_in_both(place: int) -> bool:
    sizes = avrswap.STRUCTURAL_RECORDS, avrswap.OLD_STRUCTURAL_RECORDS
    return all(place % size in FORCES | ON_ALL_AXES for size in sizes)


def convert(c: Findings) -> None:
    f = c.file
    played = f.mode("OL_Mode") and not f.mode("OL_BP_Mode")
    if played:
        _demands(c, columns := Columns(c))
    elif f.mode("OL_Mode"):
        c.leave_out(DEMANDS, "only ratings may follow the wind; demands follow the time")
    for (section, keys), part in zip(SUPPORTS.items(), (_cables, _structural), strict=True):
        if played and f.mode(keys.split()[0]) == 2:
            part(c, columns)
        elif f.mode(keys.split()[0]):
            c.leave_out(keys, f"only series over time carry over; set [{section}]")
