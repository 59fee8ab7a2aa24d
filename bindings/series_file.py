"""Time series in files: our CSV, any CSV with a heading row, and OpenFAST's text and binary output."""

import csv
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rotorloop import files
from rotorloop.bindings.channels import CHANNELS
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError

LARGEST_FILE = 1 << 30
_OPENFAST_UNITS = {
    "Time": "s", "BldPitch": "deg", "RootM": "kN m", "Azimuth": "deg", "RotSpeed": "rpm", "GenSpeed": "rpm",
    "GenTq": "kN m", "GenPwr": "kW", "RotTorq": "kN m", "LSSTipM": "kN m", "TwrBsM": "kN m", "TTDsp": "m",
    "QD_T": "m/s", "OoPDefl": "m", "RotThrust": "kN", "RtVAvg": "m/s", "YawBrTA": "m/s^2", "NacYaw": "deg",
}  # fmt: skip
_UNITS = {channel.name: channel.unit for channel in CHANNELS}


def unit_of(name: str) -> str:
    return _UNITS.get(name) or next((unit for stem, unit in _OPENFAST_UNITS.items() if name.startswith(stem)), "?")


def write_csv(path: Path, series: Mapping[str, Array]) -> None:
    """A foreign library's channel names are reduced to letters and digits, so that no heading can be a formula."""
    heading = ",".join(f"{re.sub(r'[^A-Za-z0-9]', '_', name)} [{unit_of(name)}]" for name in series)
    with files.replacing(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        np.savetxt(file, np.column_stack(list(series.values())), "%.8g", ",", header=heading, comments="")


_TO_SI = {
    **dict.fromkeys(("s", "sec", "rad", "rad/s", "nm", "w", "n", "m", "m/s", "m/s^2", "m/s2"), 1.0),
    **dict.fromkeys(("knm", "kw", "kn"), 1e3),
    **dict.fromkeys(("mnm", "mw"), 1e6),
    **dict.fromkeys(("deg", "\u00b0", "deg/s"), math.pi / 180),
    **dict.fromkeys(("rpm", "1/min"), math.pi / 30),
    "ms": 1e-3,
}


@dataclass(frozen=True)
class Table:
    """Columns by name, in the units of the file."""

    path: Path
    values: dict[str, Array]
    units: dict[str, str]

    def si(self, name: str) -> Array | None:
        """Return a column in SI, whatever the letter case of its name. Without a stated unit, it is in OpenFAST's."""
        found = next((known for known in self.values if known.lower() == name.lower()), None)
        if found is None:
            return None
        unit = self.units.get(found) or unit_of(name)
        if (factor := _TO_SI.get(re.sub(r"[ *\-\u00b7]", "", unit.lower()).replace("\u00b2", "2"))) is None:
            raise InputError(f"{self.path}: the unit of {found}, {unit!r}, is not one that is known")
        return self.values[found] * factor


def read_openfast_binary(path: Path) -> Table:
    from openfast_io.FAST_output_reader import FASTOutputFile  # it imports pandas, which is slow

    try:
        output = FASTOutputFile(str(path))
        names, columns = output.info["attribute_names"], np.asarray(output.data, float).T
        units = (unit.strip("() ") for unit in output.info["attribute_units"])
        return Table(path, dict(zip(names, columns, strict=True)), dict(zip(names, units, strict=True)))
    except Exception as error:  # the reader raises plain Exception, among others
        raise InputError(f"{path}: is not OpenFAST output, or is cut off: {error}") from None


def _cells(line: str, separator: str) -> list[str]:
    if not separator:
        return re.findall(r"[^\s(\[]+(?: \[[^]]*\])?|[(\[][^])]*[])]", line)
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _heading(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """Return the index, separator and cells of the first line that has a time column and at least one more."""
    for index, line in enumerate(lines[:200]):
        separator = max("\t;,|", key=line.count)
        separator = separator if separator in line else ""
        cells = _cells(line[:100_000].lstrip("# "), separator)
        if len(cells) > 1 and any(
            re.fullmatch(r"time\s*([(\[].*)?", cell, re.IGNORECASE) for cell in cells[: 1 if not separator else None]
        ):
            return index, separator, cells
    raise InputError(f"{path}: its first 200 lines hold no heading with a Time column")


def _number(path: Path, index: int, cell: str, decimal_comma: bool) -> float:
    text = cell.replace("\u2212", "-").lower().replace("d", "e")
    try:
        return (
            float(text.replace(",", ".") if decimal_comma else text)
            if text not in ("", "na", "n/a", "#n/a", "null")
            else math.nan
        )
    except ValueError:
        raise InputError(f"{path}, line {index + 1}: {cell[:40]!r} is not a number") from None


def read_text(path: Path) -> Table:
    """Titles and empty rows are passed over; an empty cell is NaN. Units stand in the heading or in the row below."""
    lines = files.decode(files.read_bytes(path, LARGEST_FILE)).replace("\0", "").split("\n")
    start, separator, heading = _heading(path, lines)
    named = [re.fullmatch(r"(?s)(.*?)\s*(?:[(\[](.*)[])])?", cell) for cell in heading]
    names, units = [m[1] if m else "" for m in named], [m[2] or "" if m else "" for m in named]
    twice = [name for i, name in enumerate(names) if name and name.lower() in map(str.lower, names[:i])]
    if twice and separator != "\t":  # OpenFAST repeats a channel that its deck lists twice
        raise InputError(f"{path}, line {start + 1}: two columns are named {twice[0]}")
    rows: list[list[float]] = []
    for index in range(start + 1, len(lines)):
        cells = _cells(lines[index], separator) if lines[index].strip() else []
        if not any(cells) or cells[0].startswith("#"):
            continue
        if not rows and not any(re.match(r"[-+.\u2212]?\.?\d", cell) for cell in cells):
            units = [unit or cell.strip("()[] ") for unit, cell in zip(units, cells + [""] * len(names), strict=False)]
            continue
        if len(cells) < len([name for name in names if name]) or any(cells[len(names) :]):
            raise InputError(f"{path}, line {index + 1}: has {len(cells)} values, but the heading has {len(names)}")
        try:
            rows.append([float(cell) for cell in cells[: len(names)]])
        except ValueError:
            rows.append([_number(path, index, cell, separator != ",") for cell in cells[: len(names)]])
        rows[-1] += [math.nan] * (len(names) - len(rows[-1]))
    if len(rows) < 2:
        raise InputError(f"{path}: has fewer than two rows below its heading on line {start + 1}")
    return Table(path, dict(zip(names, np.array(rows).T, strict=True)), dict(zip(names, units, strict=True)))


def read(path: Path) -> Table:
    if path.suffix.lower() != ".outb":
        return read_text(path)
    files.read_bytes(path, LARGEST_FILE)  # for its errors
    return read_openfast_binary(path)
