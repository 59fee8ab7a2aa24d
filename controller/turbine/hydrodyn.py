"""The strip-theory members of a HydroDyn file. Its tables are read by position, as HydroDyn reads them."""

import math

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.turbine.deck_file import DeckFile, is_number, unquote, words
from rotorloop.turbine.hull import Coefficients, Joint, Member

MOST_MEMBERS = 1000
_FLAGS = {"true": True, "t": True, "false": False, "f": False}
# The columns of drag, added mass, pressure, axial added mass, axial pressure and buoyancy, for each kind of section.
_COLUMNS = {"Cyl": [0, 0, 1, 1, 2, 4, 5, 6], "Rec": [0, 1, 2, 3, 4, 6, 7, 8]}


def _name(file: DeckFile, stem: str, kind: str) -> str:
    """Before rectangular members came, the round ones' tables had no suffix."""
    return stem + kind if file.has(stem + kind) or kind == "Rec" else stem


def _rows(file: DeckFile, name: str, width: int) -> list[tuple[int, list[str]]]:
    count = int(file.number(name, 0, 2 * MOST_MEMBERS, default=0))
    return list(file.rows(file.place(name), count, width, f"the {name} table")) if count else []


def _numbers(file: DeckFile, index: int, row: list[str]) -> Array:
    return np.array([file.to_number(index, word, "this row") for word in row])


def _by_id(file: DeckFile, name: str, width: int) -> dict[float, Array]:
    return {row[0]: row[1:] for row in (_numbers(file, i, row[:width]) for i, row in _rows(file, name, width))}


def _leading(row: list[str]) -> list[str]:
    """Return the words up to a remark. MacCamy and Fuchs's correction is 1 for the long waves that matter here."""
    row = ["1" if word.upper() == "MCF" else word for word in row]
    return row[: next((i for i, word in enumerate(row) if not is_number(word)), len(row))]


class _Tables:
    """Morison's coefficients of one kind of section. A row holds each of them bare, and then with marine growth."""

    def __init__(self, file: DeckFile, kind: str) -> None:
        self.file, self.kind, self.least = file, kind, 2 * _COLUMNS[kind][-1]
        by_depth, by_member = (_name(file, stem, kind) for stem in ("NCoefDpth", "NCoefMembers"))
        self.by_depth = sorted((self._read(*row, 1) for row in _rows(file, by_depth, 1)), key=lambda row: row[0])
        self.by_member = {row[0]: row[1:] for row in (self._read(*row, 2) for row in _rows(file, by_member, 1))}

    def _read(self, index: int, row: list[str], ends: int) -> Array:
        """The coefficient of buoyancy is 1 in versions that lack it."""
        values, needed = _numbers(self.file, index, _leading(row)), 1 + ends * self.least
        if len(values) < needed:
            raise self.file.error(index, f"this row needs {needed} numbers")
        return np.append(values, np.ones(2 * ends))[: needed + 2 * ends]

    def _simple(self, index: int) -> Array:
        """This table has no count before it."""
        file = self.file
        first, last = (file.place(_name(file, stem, "Cyl")) for stem in ("NPropSets", "NCoefDpth"))
        found = [(i, row) for i in range(first, last) if len(row := _leading(words(file.lines[i]))) > 8]
        if len(found) <= (which := list(_COLUMNS).index(self.kind)):
            raise file.error(index, "the member takes the simple coefficients, whose table is missing")
        return self._read(found[which][0], ["0", *found[which][1]], 1)[1:]

    def coefficients(self, index: int, model: float, number: float, height: float, grown: bool) -> Coefficients:
        if model == 1:
            row = self._simple(index)
        elif model == 2 and self.by_depth:
            heights, *columns = np.array(self.by_depth).T
            row = np.array([np.interp(height, heights, column) for column in columns])
        elif model == 3 and number in self.by_member:
            row = self.by_member[number].reshape(-1, 2).mean(axis=1)
        else:
            raise self.file.error(index, f"no table has this member's coefficients for MCoefMod = {model:g}")
        values = row[int(grown) :: 2][_COLUMNS[self.kind]].tolist()
        return Coefficients((values[0], values[1]), (values[2], values[3]), *values[4:])


def _fills(file: DeckFile, water: float) -> dict[float, tuple[float, float]]:
    """Return the level and density of the ballast, by member."""
    fills: dict[float, tuple[float, float]] = {}
    for index, row in _rows(file, "NFillGroups", 4):
        count = int(file.to_number(index, row[0], "FillNumM"))
        if not 0 < count <= len(row) - 3:
            raise file.error(index, f"this group needs {count} members, a level and a density")
        *members, level = _numbers(file, index, row[1 : count + 2])
        density = unquote(row[count + 2])
        ballast = level, water if density.lower() == "default" else file.to_number(index, density, "FillDens")
        fills |= dict.fromkeys(members, ballast)
    return fills


def _joints(file: DeckFile) -> dict[float, Joint]:
    axial, joints = _by_id(file, "NAxCoef", 4), {}
    for index, row in _rows(file, "NJoints", 5):
        number, x, y, z, kind = _numbers(file, index, row[:5]).tolist()
        if kind not in axial:
            raise file.error(index, f"JointAxID {kind:g} is not in the table of axial coefficients")
        joints[number] = Joint((x, y, z), *axial[kind].tolist())
    return joints


def read_members(file: DeckFile, water: float) -> list[Member]:
    """`water` is its density. A member's coefficients and growth are those at the middle of its wet part."""
    if not file.number("NMembers", 0, MOST_MEMBERS, default=0):
        return []
    joints, fills = _joints(file), _fills(file, water)
    tables = {kind: _Tables(file, kind) for kind in _COLUMNS}
    sections = {
        "Cyl": {n: row[[0, 0, 1]] for n, row in _by_id(file, _name(file, "NPropSets", "Cyl"), 3).items()},
        "Rec": _by_id(file, "NPropSetsRec", 4),
    }
    growth = np.array(sorted([depth, *row] for depth, row in _by_id(file, "NMGDepths", 3).items()) or [[0.0] * 3]).T
    members = []
    for index, row in _rows(file, "NMembers", 8):
        flag = next((i for i, word in enumerate(row) if word.lower().strip(".") in _FLAGS), 0)
        if flag < 7:
            raise file.error(index, "a member needs at least seven numbers, and then True or False for PropPot")
        number, first, second, *rest = _numbers(file, index, row[:flag]).tolist()
        if flag < 10:
            rest[2:2] = [1, 0]
        *ends, shape, spin, _, model, hydrostatic = [*rest, 1][:7]
        kind = "Rec" if shape == 2 else "Cyl"
        if first not in joints or second not in joints or joints[first].position == joints[second].position:
            raise file.error(index, "the member needs two joints of the table of joints, which lie apart")
        if not all(end in sections[kind] and sections[kind][end][:2].min() > 0 for end in ends):
            raise file.error(index, "the member's cross-section is missing, or not positive")
        section = np.array([sections[kind][end] for end in ends])
        height = 0.5 * sum(min(joints[joint].position[2], 0) for joint in (first, second))
        thickness, density = (float(np.interp(height, growth[0], column, 0, 0)) for column in growth[1:])
        coefficients = tables[kind].coefficients(index, model, number, height, thickness > 0)
        fill_level, fill_density = fills.get(number, (-math.inf, 0.0))
        members.append(
            Member(
                ends=(joints[first], joints[second]),
                sides=section[:, :2],
                coefficients=coefficients if hydrostatic else coefficients._replace(buoyancy=0.0),
                is_round=kind == "Cyl",
                spin=math.radians(spin),
                wall=float(section[:, 2].mean()),
                fill_level=fill_level,
                fill_density=fill_density,
                growth=thickness,
                growth_density=density,
                has_potential=_FLAGS[row[flag].lower().strip(".")] and file.number("PotMod") == 1,
            )
        )
    return members
