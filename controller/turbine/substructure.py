"""What a SubDyn monopile or jacket offers the tower's base, by Guyan reduction: stiffness, mass and wave loads."""

import math

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.turbine import sea
from rotorloop.turbine.deck_file import DeckFile, unquote
from rotorloop.turbine.tower import Foundation

LARGEST_FRAME = 500  # joints
INERTIA_COEFFICIENT = 2.0  # Morison's
STRIPS = 8  # of each member, for the waves
_SOIL_AXES = ("x", "y", "z", "tx", "ty", "tz")
PLANES = (([0, 4], np.array([1, 1])), ([1, 3], np.array([1, -1])))  # translation and rotation, and their slope's sign


def _rows(file: DeckFile, count_name: str, width: int) -> list[tuple[int, list[float], list[str]]]:
    return [
        (index, [file.to_number(index, word, count_name) for word in row[:width]], row[width:])
        for index, row in file.rows(file.place(count_name), file.count(count_name, 0), width, f"the {count_name} table")
    ]


def _tube(length: float, section: Array, timoshenko: bool) -> tuple[Array, Array]:
    """Return the 12 x 12 stiffness and mass of a tube along its own z axis."""
    young, shear, density, diameter, wall = section
    inner = max(diameter - 2 * wall, 0.0) if wall > 0 else 0.0
    area, moment = math.pi / 4 * (diameter**2 - inner**2), math.pi / 64 * (diameter**4 - inner**4)
    softness = 12 * young * moment / (0.5 * shear * area * length**2) if timoshenko else 0.0
    bending = np.array(
        [[12, 6, -12, 6], [6, 4 + softness, -6, 2 - softness], [-12, -6, 12, -6], [6, 2 - softness, -6, 4 + softness]]
    )
    inertia = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420
    stiffness, mass = np.zeros((2, 12, 12))
    for (move, turn), sign in PLANES:
        block = np.ix_(*[[move, turn, move + 6, turn + 6]] * 2)
        scale = np.outer(*[np.tile(sign * [1, length], 2)] * 2)
        stiffness[block] = bending * scale * young * moment / (length**3 * (1 + softness))
        mass[block] = inertia * scale * density * area * length
    for axis, rigidity, per_length in ((2, young * area, area), (5, shear * 2 * moment, 2 * moment)):
        block = np.ix_([axis, axis + 6], [axis, axis + 6])
        stiffness[block] = rigidity / length * np.array([[1, -1], [-1, 1]])
        mass[block] = density * per_length * length / 6 * np.array([[2, 1], [1, 2]])
    return stiffness, mass


def _axes(direction: Array) -> Array:
    across = np.cross(direction, np.eye(3)[np.argmin(np.abs(direction))])
    across /= np.linalg.norm(across)
    return np.asarray(np.kron(np.eye(4), np.array([across, np.cross(direction, across), direction])))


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
        file = self.file
        count = "NPropSetsCyl" if file.has("NPropSetsCyl") else "NPropSets"
        sections = {row[0]: np.array(row[1:]) for _, row, _ in _rows(file, count, 6)}
        for index, (_, first, second, *ends), rest in _rows(file, "NMembers", 5):
            if rest and rest[0].lower() not in ("1", "1c"):
                raise NotImplementedError(f"member type {rest[0]} on line {index + 1} is not a circular beam")
            if not all(end in sections and sections[end][:4].min() > 0 for end in ends):
                raise file.error(index, "the member's cross-section is missing, or not positive")
            (one, start), (two, end) = self.joint(index, first), self.joint(index, second)
            if not (length := float(np.linalg.norm(end - start))) > 0:
                raise file.error(index, "the member has no length")
            stiffness, mass = _tube(length, 0.5 * (sections[ends[0]] + sections[ends[1]]), file.number("FEMMod") > 2)
            axes, block = _axes((end - start) / length), np.ix_(one + two, one + two)
            self.stiffness[block] += axes.T @ stiffness @ axes
            self.mass[block] += axes.T @ mass @ axes
            diameter = 0.5 * (sections[ends[0]][3] + sections[ends[1]][3])
            self.tubes.append((one + two, np.array([start, end]), math.pi / 4 * diameter**2 * length))
        for index, (number, mass_value, *rotary), _ in _rows(file, "NCmass", 5):
            at = self.joint(index, number)[0]
            self.mass[at, at] += [mass_value] * 3 + rotary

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
    """Return the fore-aft and side-side foundation. Raises NotImplementedError for members other than tubes."""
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
