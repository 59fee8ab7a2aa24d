"""Time series in files: our CSV, any CSV with a heading row, and OpenFAST's text and binary output."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from rotorloop import file_kinds, files
from rotorloop.bindings.formats import series_binary, series_text
from rotorloop.bindings.interface.channels import CHANNELS
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError

LARGEST_FILE, LARGEST_LOG = 1 << 30, 1 << 33  # where all columns are kept, and where a few are
_OPENFAST_UNITS = {
    "Time": "s", "BldPitch": "deg", "RootM": "kN m", "Azimuth": "deg", "RotSpeed": "rpm", "GenSpeed": "rpm",
    "GenTq": "kN m", "GenPwr": "kW", "RotTorq": "kN m", "LSSTipM": "kN m", "TwrBsM": "kN m", "TTDsp": "m",
    "QD_T": "m/s", "OoPDefl": "m", "RotThrust": "kN", "RtVAvg": "m/s", "YawBrTA": "m/s^2", "NacYaw": "deg",
    "NcIMURA": "deg/s^2", "PtfmSurge": "m", "PtfmPitch": "deg", "PtfmRoll": "deg", "Wave1Elev": "m",
    "TipClrnc": "m",
}  # fmt: skip


def unit_of(name: str) -> str:
    own = next((channel.unit for channel in CHANNELS if channel.name == name), None)
    return own or next((unit for stem, unit in _OPENFAST_UNITS.items() if name.startswith(stem)), "?")


def write_csv(path: Path, series: Mapping[str, Array]) -> None:
    """A foreign library's channel names are reduced to letters and digits, so that no heading can be a formula."""
    heading = ",".join(f"{re.sub(r'[^A-Za-z0-9]', '_', name)} [{unit_of(name)}]" for name in series)
    with files.replacing(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        np.savetxt(file, np.column_stack(list(series.values())), "%.8g", ",", header=heading, comments="")


_TO_SI = {
    **dict.fromkeys(("s", "sec", "rad", "rad/s", "nm", "w", "n", "m", "m/s", "m/s^2", "m/s2"), 1.0),
    **dict.fromkeys(("knm", "kw", "kn"), 1e3),
    **dict.fromkeys(("mnm", "mw"), 1e6),
    **dict.fromkeys(("deg", "\u00b0", "deg/s", "deg/s^2", "deg/s2"), math.pi / 180),
    **dict.fromkeys(("rpm", "1/min"), math.pi / 30),
    **dict.fromkeys(("ms", "mm", "mm/s", "mm/s^2", "mm/s2"), 1e-3),
    **dict.fromkeys(("degree", "degrees", "grad"), math.pi / 180),
    "seconds": 1.0,
    "min": 60.0,
    "h": 3600.0,
    "d": 86400.0,
    "u/min": math.pi / 30,
    "g": 9.80665,
    "mg": 9.80665e-3,
}


@dataclass(frozen=True)
class Table:
    """Columns by name, in the units of the file."""

    path: Path
    values: dict[str, Array]
    units: dict[str, str]
    others: dict[str, bool] = field(
        default_factory=dict
    )  # the columns of a text that were not read: whether of numbers

    def unit_stated(self, name: str) -> bool:
        return any(unit for known, unit in self.units.items() if known.lower() == name.lower())

    def si(self, name: str, usual_unit: str | None = None) -> Array | None:
        """Return a column in SI, whatever its name's letter case. With no unit stated or usual, it is in OpenFAST's."""
        found = next((known for known in self.values if known.lower() == name.lower()), None)
        if found is None:
            return None
        unit = self.units.get(found) or usual_unit or unit_of(name)
        if (factor := _TO_SI.get(re.sub(r"[ *.\-\u00b7]", "", unit.lower()).replace("\u00b2", "2"))) is None:
            raise InputError(f"{self.path}: the unit of {found}, {unit!r}, is not one that is known")
        return self.values[found] * factor


def read(
    path: Path, wanted: Callable[[str], bool] | None = None, time: str | None = None,
    progress: Callable[[float], object] = lambda share: None, limit: int | None = None,
) -> Table:  # fmt: skip
    """Read all columns, or the time and those `wanted`. `time` names a time column that has no usual name."""
    limit = limit or (LARGEST_LOG if wanted else LARGEST_FILE)
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a file")
        if path.stat().st_size > limit:
            raise InputError(f"{path}: is larger than the limit of {limit >> 20} MiB")
        if path.suffix.lower() == ".outb":
            return Table(path, *series_binary.read(path, wanted or bool))
        with file_kinds.expecting(path, "a table of time series"):
            return Table(path, *series_text.read(path, wanted or bool, time, progress))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_openfast_binary(path: Path) -> Table:
    return Table(path, *series_binary.read(path, bool))
