"""A rotor's power and thrust coefficients over tip-speed ratio and pitch, in ROSCO's text format or as a CSV matrix."""

import csv
import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotorloop import files
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.turbine import bem
from rotorloop.turbine.machine import Machine

LARGEST_FILE = 2 << 20
LONGEST_AXIS, SHORTEST_AXIS = 1000, 4
BETZ = 16 / 27
PEAK_RATIOS = 3.0, 14.0  # between which the tuner looks for a rotor's peak
LEAST_PEAK = 0.2
RATIOS, PITCHES = np.arange(1.5, 15.1, 0.5), np.radians(np.arange(-5.0, 41.0))

_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([ed][-+]?\d+)?", re.IGNORECASE | re.ASCII)
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(e[-+]?\d+)?", re.IGNORECASE)
_DEGREES = re.compile(r"(?<=\d) ?(°|deg)", re.IGNORECASE)
_PITCH, _RATIO, _WIND = "Pitch angle vector", "TSR vector", "Wind speed vector"
_POWER, _THRUST, _TORQUE = "Power coefficient", "Thrust coefficient", "Torque coefficient"
_HEADING = re.compile(rf"\W*({_PITCH}|{_RATIO}|{_WIND}|{_POWER}|{_THRUST}|{_TORQUE})", re.IGNORECASE)
_LAYOUT = "pitch in degrees must run across, and tip-speed ratio down"


@dataclass(frozen=True)
class CpTable:
    """Both axes rise. The coefficients have a row for each tip-speed ratio, and a column for each pitch, in rad."""

    ratio: Array
    pitch: Array
    power: Array
    thrust: Array | None


class _Row(NamedTuple):
    line: int
    cells: list[str]


class _LineError(Exception):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


def _rows(text: str) -> list[_Row]:
    """Return the lines that hold anything, cut into cells."""
    lines = [(n, line) for n, line in enumerate(text.replace("\u2212", "-").split("\n"), 1) if line.strip()]
    votes = Counter(_separator(line) for _, line in lines if not line.lstrip().startswith("#"))
    separator = max(votes, key=votes.__getitem__, default=" ")
    rows = []
    for number, line in lines:
        try:
            cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise _LineError(number, f"is no row of a table: {error}") from None
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(_Row(number, cells))
    return rows


def _separator(line: str) -> str:
    """Commas between blanks, as in `0,41 0,45`, are decimal ones."""
    if marks := [mark for mark in ";\t|" if mark in line.strip()]:
        return marks[0]
    words = line.split()
    decimal = len(words) > 1 and any(_DECIMAL_COMMA.fullmatch(word) for word in words[:-1])
    return "," if "," in line and not decimal else " "


def _number(line: int, cell: str) -> float:
    if _NUMBER.fullmatch(cell) and abs(value := float(cell.lower().replace("d", "e"))) < 1e9:
        return value
    if _DECIMAL_COMMA.fullmatch(cell):
        raise _LineError(line, f"{cell[:30]!r} has a decimal comma; write {cell[:30].replace(',', '.')}")
    if cell.endswith("%"):
        raise _LineError(line, f"{cell[:30]!r} is in percent; write a coefficient such as 0.48")
    found = f"{cell[:30]!r} is not a usable number" if cell else "a cell has no number"
    raise _LineError(line, f"{found}; every cell needs one, and 0 will do for a negative Cp")


def _numbers(row: _Row) -> Array:
    return np.array([_number(row.line, cell) for cell in row.cells])


def _matrix(rows: list[_Row], width: int) -> Array:
    for row in rows:
        if len(row.cells) != width:
            _numbers(row)  # a cell that is no number is the better explanation
            commas = len(row.cells) > 1.5 * width and "." not in "".join(row.cells)
            hint = "; it seems to have decimal commas" if commas else ""
            raise _LineError(row.line, f"has {len(row.cells)} coefficients, but there are {width} pitch angles{hint}")
    return np.array([_numbers(row) for row in rows])


def _order(values: Array, lines: list[int], name: str) -> NDArray[np.intp]:
    """Return the indices that sort an axis."""
    if not SHORTEST_AXIS <= len(values) <= LONGEST_AXIS:
        raise _LineError(lines[-1], f"the table has {len(values)} {name}s, but needs {SHORTEST_AXIS} to {LONGEST_AXIS}")
    order = np.argsort(values, kind="stable")
    for twice in order[1:][np.diff(values[order]) < 1e-6]:
        raise _LineError(lines[twice], f"the {name} {values[twice]:g} comes twice")
    return order


@dataclass(frozen=True)
class _Found:
    """A table as the file has it, with the lines of its parts."""

    degrees: Array
    degrees_line: int
    ratio: Array
    ratio_lines: list[int]
    power: Array
    power_lines: list[int]
    thrust: Array | None = None
    thrust_line: int = 0


def _sections(rows: list[_Row]) -> dict[str, list[_Row]]:
    """Return the rows of each section of ROSCO's format, with its heading first."""
    sections: dict[str, list[_Row]] = {}
    current: list[_Row] = []
    for row in rows:
        if heading := _HEADING.match(" ".join(row.cells)):
            if (name := heading[1].lower()) in sections:
                raise _LineError(row.line, f"{heading[1]!r} comes twice")
            current = sections[name] = [row]
        elif not row.cells[0].startswith("#"):
            current.append(row)
    return sections


def _from_rosco(rows: list[_Row]) -> _Found:
    sections = _sections(rows)
    for name in (_PITCH, _RATIO, _POWER):
        if len(sections.get(name.lower(), [])) < 2:
            raise _LineError(rows[-1].line, f"the file ends without a {name!r} and its numbers")
    across, down = (sections[name.lower()][1:] for name in (_PITCH, _RATIO))
    degrees, ratio = (np.concatenate([_numbers(row) for row in axis]) for axis in (across, down))

    matrices = {}
    for name in (_POWER, _THRUST, _TORQUE):
        if name.lower() in sections:
            heading, *body = sections[name.lower()]
            if len(body) != len(ratio):
                transposed = len(body) == len(degrees) and len(body[0].cells) == len(ratio)
                cause = f"is transposed: {_LAYOUT}" if transposed else f"has {len(body)} rows, not {len(ratio)}"
                raise _LineError(heading.line, f"the table of the {name.lower()} {cause}")
            matrices[name] = _matrix(body, len(degrees))
    return _Found(
        degrees=degrees,
        degrees_line=across[0].line,
        ratio=ratio,
        ratio_lines=[row.line for row in down for _ in row.cells],
        power=matrices[_POWER],
        power_lines=[row.line for row in sections[_POWER.lower()][1:]],
        thrust=matrices.get(_THRUST),
        thrust_line=sections[_THRUST.lower()][0].line if _THRUST in matrices else 0,
    )


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _DECIMAL_COMMA.fullmatch(cell))


def _is_numeric(row: _Row) -> bool:
    """Titles, notes and comments are not."""
    cells = [_DEGREES.sub("", cell).rstrip("% ") for cell in row.cells if cell]
    count = sum(_is_number(cell) for cell in cells)
    return count >= max(2, len(cells) / 2) and not row.cells[0].startswith("#")


def _from_matrix(rows: list[_Row]) -> _Found:
    numeric = [row for row in rows if _is_numeric(row)]
    if len(numeric) < 2:
        raise _LineError(rows[0].line, f"is no Cp table, in ROSCO's format or as a matrix, where {_LAYOUT}")
    # Once the table has begun, a row that starts with a number belongs to it, however spoilt the rest is.
    begun = [row for row in rows if row.line >= numeric[0].line]
    table = [row for row in begun if _is_numeric(row) or _NUMBER.fullmatch(row.cells[0])]
    used = {i for row in table for i, cell in enumerate(row.cells) if cell}
    header, *body = (_Row(row.line, [cell for i, cell in enumerate(row.cells) if i in used]) for row in table)
    labels = [_DEGREES.sub("", cell) for cell in header.cells]
    if len(labels) == len(body[0].cells) or not _is_number(labels[0]):  # the corner may hold anything, or be left out
        labels.pop(0)
    degrees = _numbers(_Row(header.line, labels))
    steps = np.diff(degrees)
    if (np.abs(degrees) < BETZ).all() and (steps > 0).any() and (steps <= 0).any():
        raise _LineError(header.line, "the first row must hold the pitch angles, but holds coefficients")
    lines = [row.line for row in body]
    ratio = np.array([_number(row.line, row.cells[0]) for row in body])
    if ratio.max() < BETZ:
        raise _LineError(lines[0], "the first column must hold the tip-speed ratios, but holds coefficients")
    power = _matrix([_Row(row.line, row.cells[1:]) for row in body], len(degrees))
    return _Found(degrees, header.line, ratio, lines, power, lines)


def _check_meaning(found: _Found) -> None:
    row, column = np.unravel_index(np.argmax(found.power), found.power.shape)
    peak, line, (low, high) = found.power[row, column], found.power_lines[row], PEAK_RATIOS
    if peak > BETZ:
        hint = "; it seems to be in percent" if 100 * LEAST_PEAK < peak < 100 * BETZ else ""
        raise _LineError(line, f"a Cp of {peak:g} is above Betz's limit of {BETZ:.3f}{hint}")
    if peak < LEAST_PEAK:
        raise _LineError(line, f"the highest Cp is only {peak:g}; is this a table of the torque coefficient?")
    is_peak_usual = low <= found.ratio[row] <= high
    if found.degrees.min() >= 0 and low <= found.degrees[column] <= high and not is_peak_usual:
        raise _LineError(found.degrees_line, f"the table seems to be transposed: {_LAYOUT}")
    if found.ratio.min() < 0:
        raise _LineError(found.ratio_lines[found.ratio.argmin()], f"a tip-speed ratio is negative: {_LAYOUT}")
    if not is_peak_usual:
        cause = f"Cp peaks at a tip-speed ratio of {found.ratio[row]:g}, not between {low:g} and {high:g}"
        raise _LineError(line, f"{cause}: {_LAYOUT}")
    if (span := np.ptp(found.degrees)) < math.pi:
        raise _LineError(found.degrees_line, f"the pitch spans only {span:.3g}; it must be in degrees, not radians")
    if np.abs(found.degrees).max() > 180:
        raise _LineError(found.degrees_line, "a pitch angle is beyond 180 degrees")
    if found.thrust is not None and found.thrust[row, column] > 2:
        cause = f"Ct is {found.thrust[row, column]:g} at the peak of Cp; it seems to be in percent"
        raise _LineError(found.thrust_line, cause)


def read(path: Path) -> CpTable:
    """Read ROSCO's `Cp_Ct_Cq` file, or a matrix of Cp with pitch in degrees across and tip-speed ratio down."""
    text = files.decode(files.read_bytes(path, LARGEST_FILE))
    if "\0" in text:
        raise InputError(f"{path}: is not a text file; save a spreadsheet as CSV")
    try:
        if not (rows := _rows(text)):
            raise InputError(f"{path}: is empty")
        is_rosco = re.search(f"{_PITCH}|{_RATIO}", text, re.IGNORECASE)
        found = _from_rosco(rows) if is_rosco else _from_matrix(rows)
        across = _order(found.degrees, [found.degrees_line] * len(found.degrees), "pitch angle")
        down = _order(found.ratio, found.ratio_lines, "tip-speed ratio")
        _check_meaning(found)
    except _LineError as error:
        raise InputError(f"{path}, {error}") from None
    cells = np.ix_(down, across)
    thrust = None if found.thrust is None else found.thrust[cells]
    return CpTable(found.ratio[down], np.radians(found.degrees[across]), found.power[cells], thrust)


def coefficients(machine: Machine, ratio: ArrayLike, pitch: ArrayLike) -> tuple[Array, Array]:
    """Return Cp and Ct, both on the disc of the tip radius, which no cone shrinks."""
    speed = np.asarray(ratio, float) / machine.radius
    flow, swept = bem.solve(machine, 1.0, speed, pitch), 0.5 * machine.air_density * math.pi * machine.radius**2
    return flow.torque * speed / swept, flow.thrust / swept


def of_machine(machine: Machine, ratio: Array = RATIOS, pitch: Array = PITCHES) -> CpTable:
    return CpTable(ratio, pitch, *coefficients(machine, ratio[:, None], pitch))


def render(table: CpTable) -> str:
    """Return ROSCO's format. Its reader goes by words in the headings, and takes one blank line ahead of a matrix."""
    if table.thrust is None:
        raise InputError("ROSCO's format needs the thrust coefficient, which this table lacks")
    lines = [
        "# Rotor performance tables, written by rotorloop",
        "",
        f"# {_PITCH}, {len(table.pitch)} entries - x axis (matrix columns) (deg)",
        " ".join(f"{x:.6g}" for x in np.degrees(table.pitch)),
        f"# {_RATIO}, {len(table.ratio)} entries - y axis (matrix rows) (-)",
        " ".join(f"{x:.6g}" for x in table.ratio),
        f"# {_WIND} - z axis (m/s)",
        "10",  # the format wants one, though these coefficients hold at any
    ]
    torque = np.divide(table.power, table.ratio[:, None], where=table.ratio[:, None] > 0, out=0 * table.power)
    for heading, matrix in ((_POWER, table.power), (_THRUST, table.thrust), (_TORQUE, torque)):
        lines += ["", f"# {heading}", "", *(" ".join(f"{x:.6f}" for x in row) for row in matrix)]
    return "\n".join(lines) + "\n"
