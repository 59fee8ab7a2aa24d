"""What a SubDyn monopile or jacket offers the tower's base, by Guyan reduction: stiffness, mass and wave loads."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.turbine import rigid_body, sea
from rotorloop.turbine.deck_file import DeckFile, is_number, unquote
from rotorloop.turbine.rigid_body import Body
from rotorloop.turbine.tower import GRAVITY, Foundation

LARGEST_FRAME = 500  # joints
INERTIA_COEFFICIENT = 2.0  # Morison's
RIGID = 1e15  # each rigidity of a rigid link
STRIPS = 8  # of each member, for the waves
_SOIL_AXES = ("x", "y", "z", "tx", "ty", "tz")
PLANES = (([0, 4], np.array([1, 1])), ([1, 3], np.array([1, -1])))  # translation and rotation, and their slope's sign


def _rows(file: DeckFile, count_name: str, width: int) -> list[tuple[int, list[float], list[str]]]:
    return [
        (index, [file.to_number(index, word, count_name) for word in row[:width]], row[width:])
        for index, row in file.rows(file.place(count_name), file.count(count_name, 0), width, f"the {count_name} table")
    ]


class _Section(NamedTuple):
    stretching: float
    bending: tuple[float, float]  # along side A, and along side B
    twisting: float
    shearing: float
    mass: float
    polar_inertia: float = 0.0
    displaced: float = 0.0  # area
    tension: float = 0.0


def _beam(material: Array, area: float, moments: Array, torsion: float, displaced: float) -> _Section:
    young, shear, density = material[:3].tolist()
    bending = young * float(moments[0]), young * float(moments[1])
    return _Section(
        young * area, bending, shear * torsion, 0.5 * shear * area, density * area, density * moments.sum(), displaced
    )


def _tube(row: Array) -> _Section:
    diameter, wall = row[3:]
    inner = max(diameter - 2 * wall, 0.0) if wall > 0 else 0.0
    area, moment = math.pi / 4 * (diameter**2 - inner**2), math.pi / 64 * (diameter**4 - inner**4)
    return _beam(row, area, np.full(2, moment), 2 * moment, math.pi / 4 * diameter**2)


def _box(row: Array) -> _Section:
    """The torsion is Bredt's, which for a solid bar is low."""
    outer, wall = row[3:5], row[5] if 0 < 2 * row[5] < row[3:5].min() else 0.5 * row[3:5].min()
    inner, middle = outer - 2 * wall, outer - wall
    moments = (outer.prod() * outer**2 - inner.prod() * inner**2) / 12
    return _beam(row, outer.prod() - inner.prod(), moments, 2 * wall * middle.prod() ** 2 / middle.sum(), outer.prod())


# By MType: the names of its table's count, its columns, how many of them must be positive, and the section of a row.
_KINDS: dict[str, tuple[tuple[str, ...], int, int, Callable[[Array], _Section]]] = {
    "1c": (("NPropSetsCyl", "NPropSets"), 5, 4, _tube),
    "1r": (("NPropSetsRec", "NPropSets"), 6, 5, _box),
    "2": (("NCablePropSets",), 3, 1, lambda row: _Section(row[0], (1.0, 1.0), 1.0, 1.0, row[1], tension=row[2])),
    "3": (("NRigidPropSets",), 1, 0, lambda row: _Section(RIGID, (RIGID, RIGID), RIGID, RIGID, row[0])),
    "4": (("NXPropSets",), 9, 4, lambda row: _beam(row, row[3], row[[7, 6]], row[8], 0.0)),
}


def _element(length: float, section: _Section, timoshenko: bool) -> tuple[Array, Array]:
    """Return the 12 x 12 stiffness and mass of a member along its own z axis."""
    inertia = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420
    stiffness, mass, pair = *np.zeros((2, 12, 12)), np.array([[1, -1], [-1, 1]])
    for ((move, turn), sign), rigidity in zip(PLANES, section.bending, strict=True):
        soft = 12 * rigidity / (section.shearing * length**2) if timoshenko else 0.0
        bending = np.array(
            [[12, 6, -12, 6], [6, 4 + soft, -6, 2 - soft], [-12, -6, 12, -6], [6, 2 - soft, -6, 4 + soft]]
        )
        block = np.ix_(*[[move, turn, move + 6, turn + 6]] * 2)
        scale = np.outer(*[np.tile(sign * [1, length], 2)] * 2)
        stiffness[block] = bending * scale * rigidity / (length**3 * (1 + soft))
        stiffness[np.ix_([move, move + 6], [move, move + 6])] += section.tension / length * pair
        mass[block] = inertia * scale * section.mass * length
    for axis, rigidity, per_length in (
        (2, section.stretching, section.mass),
        (5, section.twisting, section.polar_inertia),
    ):
        block = np.ix_([axis, axis + 6], [axis, axis + 6])
        stiffness[block] = rigidity / length * pair
        mass[block] = per_length * length / 6 * np.array([[2, 1], [1, 2]])
    return stiffness, mass


def _sections(file: DeckFile, kind: str) -> dict[float, Array]:
    """Some versions give the tables of tubes and of boxes the same name."""
    names, width, *_ = _KINDS[kind]
    name = next((name for name in names if file.has(name)), names[-1])
    part = list(file.parts(name))[-1 if kind == "1r" else 0]
    return {row[0]: np.array(row[1:]) for _, row, _ in _rows(part, name, 1 + width)}


def _soil(file: DeckFile) -> Array:
    matrix = np.zeros((6, 6))
    for i, row in enumerate(_SOIL_AXES):
        for j, column in enumerate(_SOIL_AXES[i:], i):
            matrix[i, j] = matrix[j, i] = file.number(f"K{row}{column}", default=0.0)
    return matrix


class _Frame:
    def __init__(self, file: DeckFile) -> None:
        self.file = file
        file.number("NJoints", 2, LARGEST_FRAME)
        self.joints = {row[0]: (i, np.array(row[1:])) for i, (_, row, _) in enumerate(_rows(file, "NJoints", 4))}
        self.size = 6 * (max(i for i, _ in self.joints.values()) + 1)
        self.stiffness, self.mass = np.zeros((2, self.size, self.size))
        self.tubes: list[tuple[list[int], Array, float]] = []  # both ends' freedoms and positions, and the volume

    def joint(self, index: int, number: float) -> tuple[list[int], Array]:
        if number not in self.joints:
            raise self.file.error(index, f"joint {number:g} is not in the table of joints")
        place, position = self.joints[number]
        return list(range(6 * place, 6 * place + 6)), position

    def add_members(self) -> None:
        file, tables = self.file, {}
        for index, (_, first, second, *ends), rest in _rows(file, "NMembers", 5):
            kind = rest[0].lower() if rest and rest[0] != "1" and rest[0][0].isdigit() else "1c"
            if kind not in _KINDS:
                raise NotImplementedError(f"the member on line {index + 1} is of type {rest[0]}")
            if kind not in tables:
                tables[kind] = _sections(file, kind)
            rows, (*_, positive, section_of) = tables[kind], _KINDS[kind]
            if not all(end in rows and (rows[end][:positive] > 0).all() for end in ends):
                raise file.error(index, "the member's cross-section is missing, or not positive")
            (one, start), (two, end) = self.joint(index, first), self.joint(index, second)
            if not (length := float(np.linalg.norm(end - start))) > 0:
                raise file.error(index, "the member has no length")
            section = section_of(0.5 * (rows[ends[0]] + rows[ends[1]]))
            stiffness, mass = _element(length, section, file.number("FEMMod") > 2)
            spin = float(rest[1]) if kind == "1r" and len(rest) > 1 and is_number(rest[1]) else 0.0
            axes = np.kron(np.eye(4), rigid_body.member_axes((end - start) / length, math.radians(spin)))
            block = np.ix_(one + two, one + two)
            self.stiffness[block] += axes.T @ stiffness @ axes
            self.mass[block] += axes.T @ mass @ axes
            self.tubes.append((one + two, np.array([start, end]), section.displaced * length))
        for index, (number, mass_value, *rotary), rest in _rows(file, "NCmass", 5):
            at = self.joint(index, number)[0]
            offset = [float(word) for word in rest[3:6]] if sum(map(is_number, rest[:6])) == 6 else [0.0] * 3
            self.mass[np.ix_(at, at)] += rigid_body.weights(offset, mass_value, np.diag(rotary)).mass

    def add_supports(self) -> list[int]:
        """Add the soil's springs, and return the degrees of freedom that are held."""
        held = []
        for index, (number, *flags), rest in _rows(self.file, "NReact", 7):
            at = self.joint(index, number)[0]
            held += [freedom for freedom, flag in zip(at, flags, strict=True) if flag]
            if rest and unquote(rest[0]) and not rest[0].startswith("!") and not all(flags):
                self.stiffness[np.ix_(at, at)] += _soil(self.file.named_at(index, rest[0]))
        return held

    def wave_loads(self, shapes: Array, density: float, depth: float) -> sea.WaveLoads | None:
        """`shapes` is how the frame moves with the tower's base. Every wet member counts as upright."""
        x = (np.arange(STRIPS) + 0.5) / STRIPS
        cubics = np.c_[(1 + 2 * x) * (1 - x) ** 2, x * (1 - x) ** 2, (3 - 2 * x) * x**2, (x - 1) * x**2]
        positions, masses, motions = [], [], []
        for freedoms, ends, volume in self.tubes:
            rise, moves = ends[1, 2] - ends[0, 2], []
            for plane, sign in PLANES:
                at_ends = shapes[np.ix_([freedoms[end + axis] for end in (0, 6) for axis in plane], plane)]
                moves.append(cubics * np.tile(sign * [1, rise], 2) @ at_ends * sign)
            positions.append(np.c_[1 - x, x] @ ends)
            motions.append(np.stack(moves, axis=1))
            masses.append(np.full(STRIPS, INERTIA_COEFFICIENT * density * volume / STRIPS))
        at, mass, motion = (np.concatenate(parts) for parts in (positions, masses, motions))
        wet = (-depth < at[:, 2]) & (at[:, 2] < 0)
        return sea.slender_loads(at[wet], mass[wet], motion[wet], depth) if wet.any() else None


def read_foundations(
    file: DeckFile, base_height: float, density: float, depth: float
) -> tuple[tuple[Foundation, Foundation], sea.WaveLoads | None]:
    """Return the fore-aft and side-side foundation. Raises NotImplementedError for springs."""
    frame = _Frame(file)
    frame.add_members()
    fixed = frame.add_supports()
    shapes = np.zeros((frame.size, 6))
    for index, (number,), _ in _rows(file, "NInterf", 1):
        at, position = frame.joint(index, number)
        shapes[at] = np.eye(6)
        shapes[at[:3], 3:] = np.cross(np.eye(3), position - [0, 0, base_height]).T
        fixed += at
    inner = sorted(set(range(frame.size)) - set(fixed))
    try:
        shapes[inner] = -np.linalg.solve(frame.stiffness[np.ix_(inner, inner)], frame.stiffness[inner] @ shapes)
    except np.linalg.LinAlgError:
        raise InputError(f"{file.path}: the frame has a joint that no member holds") from None
    stiffness, mass = shapes.T @ frame.stiffness @ shapes, shapes.T @ frame.mass @ shapes
    fore_aft, side = (
        Foundation(*(matrix[np.ix_(plane, plane)] * np.outer(sign, sign) for matrix in (stiffness, mass)))
        for plane, sign in PLANES
    )
    return (fore_aft, side), frame.wave_loads(shapes, density, depth)


def read_rigid(file: DeckFile) -> Body:
    """Return the frame's mass and weight, as one rigid body."""
    frame = _Frame(file)
    frame.add_members()
    shapes = np.zeros((frame.size, 6))
    for place, position in frame.joints.values():
        shapes[6 * place : 6 * place + 6] = np.r_[rigid_body.moves(position)[0], np.eye(6)[3:]]
    mass = shapes.T @ frame.mass @ shapes
    return Body(mass=mass) + rigid_body.upright([0, 0, mass[0, 4] / max(mass[0, 0], 1e-9)], -GRAVITY * mass[0, 0])


def has_hinges(file: DeckFile) -> bool:
    return any(rest[:1] in (["2"], ["3"], ["4"]) for *_, rest in _rows(file, "NJoints", 4))
