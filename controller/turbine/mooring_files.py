"""The mooring files of MoorDyn 1 and 2, MAP++ and FEAMooring."""

import math
import re
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.turbine.deck_file import DeckFile, is_number, words
from rotorloop.turbine.mooring import Held, Line, Mooring, Point
from rotorloop.turbine.tower import GRAVITY

MAP, FEA, MOORDYN = 1, 2, 3  # CompMooring
MOST_LINES = 200
_HELD = (
    dict.fromkeys(("fixed", "fix", "anchor"), Held.BY_ANCHOR)
    | dict.fromkeys(("vessel", "ves", "coupled", "cpld", "fairlead"), Held.BY_PLATFORM)
    | dict.fromkeys(("free", "connect", "con", "point"), Held.NOT)
)
Rows = list[tuple[int, list[str]]]


def _section(file: DeckFile, title: str) -> Rows:
    """Return the lines under a dashed title, up to the next one. MAP++ marks a guess with #, and MoorDyn a remark."""
    titles = [i for i, line in enumerate(file.lines) if line.lstrip().startswith("---")]
    for start, end in zip(titles, [*titles[1:], len(file.lines)], strict=False):
        if re.match(rf"({title})\b", file.lines[start].strip("- \t\r"), re.IGNORECASE):
            rows = [(i, words(file.lines[i][:2000])) for i in range(start + 1, end)]
            return [(i, row) for i, row in rows if row and not row[0].startswith(("#", "!"))]
    return []


def _table(file: DeckFile, title: str, what: str, width: int) -> Rows:
    """Pass over the headings and units, and the count that MoorDyn 1 has before them."""
    rows = _section(file, title)
    rows = rows[3 if rows and is_number(rows[0][1][0]) else 2 :]
    if not 0 < len(rows) <= 2 * MOST_LINES:
        raise InputError(f"{file.path}: needs a table of {what} under a dashed title, with 1 to {2 * MOST_LINES} rows")
    for index, row in rows:
        if len(row) < width:
            raise file.error(index, f"a row of the {what} has {len(row)} values, but needs {width}")
        if re.search(r"\s[-+]?\d+,\d+\s", file.lines[index]):
            raise file.error(index, "this row has decimal commas; write points")
    return rows


def _numbers(file: DeckFile, index: int, row: list[str]) -> Array:
    return np.array([file.to_number(index, word.lstrip("#") or "0", "this row") for word in row])


def _kinds(file: DeckFile, density: float) -> dict[str, tuple[float, float]]:
    """Return each kind's weight and rigidity. Of a static and a dynamic rigidity, the static one holds a platform."""
    kinds = {}
    for index, (name, *row) in _table(file, "line (types|dictionary)", "line types", 4):
        if re.search(r"\.[a-z]{3}", row[2], re.IGNORECASE):
            raise NotImplementedError(f"line type {name} of {file.path.name} has a table for its stiffness")
        diameter, mass, rigidity = _numbers(file, index, [*row[:2], row[2].partition("|")[0]]).tolist()
        if not rigidity > 0:
            raise file.error(index, "a line's stiffness EA must be positive")
        kinds[name.lower()] = GRAVITY * (mass - density * math.pi / 4 * diameter**2), rigidity
    return kinds


def _bodies(file: DeckFile) -> dict[str, tuple[Held, Array]]:
    """Return what holds each of MoorDyn's bodies, and its position and turn."""
    rows = _section(file, "bodies|body (list|properties)")[2:]
    if _section(file, "rods|rod (list|properties)")[2:]:
        raise NotImplementedError(f"{file.path.name} has rods")
    for _, row in rows:
        if any(is_number(word) and float(word.lower().replace("d", "e")) for word in row[8:9] + row[11:12]):
            raise NotImplementedError(f"body {row[0]} of {file.path.name} has a mass or a volume")
    return {
        f"body{row[0]}": (_HELD[row[1].lower()], _numbers(file, index, row[2:8]))
        for index, row in rows
        if len(row) >= 8 and _HELD.get(row[1].lower(), Held.NOT) != Held.NOT
    }


def _points(file: DeckFile, kind: float, density: float, depth: float) -> dict[str, Point]:
    points, bodies = {}, _bodies(file)
    rows = _table(file, "points?( list| properties)?|(connection|node) properties", "points", 5)
    for index, (name, holder, *row) in rows:
        row[2] = str(-depth) if row[2].lower() in ("depth", "seabed") else row[2]
        position = _numbers(file, index, row[:3])
        if (holder := holder.lower()) in bodies:
            held, pose = bodies[holder]
            points[name] = Point(held, pose[:3] + Rotation.from_euler("XYZ", pose[3:], degrees=True).apply(position))
        elif holder not in _HELD:
            raise NotImplementedError(f"point {name} of {file.path.name} is held by {holder}")
        elif _HELD[holder] == Held.NOT:
            mass, volume = _numbers(file, index, [*row[3:5], "0", "0"][:2])
            has_forces = kind == MAP or sum(map(is_number, row[:10])) == 10  # as MoorDyn 1 has
            x, y, z = _numbers(file, index, [*row[5:8], "0", "0", "0"][:3]) if has_forces else np.zeros(3)
            points[name] = Point(Held.NOT, position, (x, y, z + GRAVITY * (density * volume - mass)))
        else:
            points[name] = Point(_HELD[holder], position)
    return points


def _turned(point: Point, turn: Rotation) -> Point:
    x, y, z = turn.apply(point.load).tolist()
    return Point(point.held, turn.apply(point.position), (x, y, z))


def _repeated(file: DeckFile, points: list[Point], lines: list[Line]) -> tuple[list[Point], list[Line]]:
    """MAP++ copies the whole mooring to each angle of its option `repeat`."""
    turns = [0.0]
    for index, row in _section(file, "solver options"):
        if row[0].lower() == "repeat":
            turns += _numbers(file, index, [word for word in row[1:] if is_number(word)]).tolist()
    if len(turns) * len(lines) > 2 * MOST_LINES:
        raise InputError(f"{file.path}: has more than {2 * MOST_LINES} lines")
    rotations, count = [Rotation.from_euler("z", turn, degrees=True) for turn in turns], len(points)
    return (
        [_turned(point, turn) for turn in rotations for point in points],
        [replace(a, ends=(a.ends[0] + i * count, a.ends[1] + i * count)) for i in range(len(turns)) for a in lines],
    )


def _tabled(file: DeckFile, kind: float, density: float, depth: float) -> tuple[list[Point], list[Line]]:
    kinds, points = _kinds(file, density), _points(file, kind, density, depth)
    title, lines = "lines|line (properties|list)", []
    rows = _table(file, title, "lines", 5)
    is_first_version = is_number(_section(file, title)[0][1][0])
    length, *ends = (2, 3, 4) if kind == MAP else (2, 4, 5) if is_first_version else (4, 2, 3)
    for index, row in rows:
        joined = [row[end] for end in ends if end < len(row)]
        if row[1].lower() not in kinds or len(set(joined) & points.keys()) != 2:
            raise file.error(index, "a line needs a type and two different points, from the tables above")
        first, second = (list(points).index(end) for end in joined)
        if not (unstretched := float(_numbers(file, index, [row[length]])[0])) > 0:
            raise file.error(index, "a line's length must be positive")
        lines.append(Line((first, second), unstretched, *kinds[row[1].lower()]))
    return _repeated(file, list(points.values()), lines) if kind == MAP else (list(points.values()), lines)


def _finite_elements(file: DeckFile) -> tuple[list[Point], list[Line]]:
    """A line's values are read by position, as FEAMooring reads them."""
    points, lines = list[Point](), list[Line]()
    for _, part in zip(range(int(file.number("NumLines", 1, MOST_LINES))), file.parts("LEAStiff"), strict=False):
        first = part.place("LEAStiff")
        values = [file.to_number(i, row[0], "this line") for i, row in file.rows(first - 1, 13, 1, "a mooring line")]
        rigidity, mass, displaced, _, _, length, _ = values[:7]
        if not min(rigidity, length) > 0:
            raise file.error(first, "a line's stiffness and length must be positive")
        for held, (radius, degrees, depth) in ((Held.BY_ANCHOR, values[7:10]), (Held.BY_PLATFORM, values[10:])):
            turn = math.radians(degrees)
            points.append(Point(held, np.array([radius * math.cos(turn), radius * math.sin(turn), -depth])))
        lines.append(Line((len(points) - 2, len(points) - 1), length, GRAVITY * (mass - displaced), rigidity))
    return points, lines


def read(file: DeckFile, kind: float, density: float, depth: float) -> Mooring:
    """`kind` is CompMooring. Raises NotImplementedError for free bodies, rods and tabled stiffness."""
    points, lines = _finite_elements(file) if kind == FEA else _tabled(file, kind, density, depth)
    if not any(point.held == Held.BY_PLATFORM for point in points):
        raise InputError(f"{file.path}: no point of the mooring is on the platform")
    anchors = [float(point.position[2]) for point in points if point.held == Held.BY_ANCHOR]
    return Mooring(points, lines, min([-depth, *anchors]))
