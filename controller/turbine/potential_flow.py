"""HydroDyn's potential-flow bodies, from WAMIT's files, and the matrices that it adds to them."""

import math

import numpy as np
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation

from rotorloop import files
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.turbine import rigid_body, sea
from rotorloop.turbine.deck_file import LARGEST_FILE, DeckFile, is_number, resolve, unquote, words
from rotorloop.turbine.rigid_body import FREQUENCIES, HEADINGS, LINEAR_DRAG, USUAL_SPEEDS, Body
from rotorloop.turbine.sea import Phasors
from rotorloop.turbine.tower import GRAVITY

MOST_BODIES = 12
COUPLED, AT_ORIGIN = 1, 2  # NBodyMod: all bodies in one set of files; each computed alone, at the origin


def _several(hydro: DeckFile, name: str, count: int) -> tuple[int, list[str]]:
    """Return the line that gives a value for each body, and those values."""
    for index, line in enumerate(hydro.lines):
        row = words(line[:2000])
        place = next((i for i, word in enumerate(row) if word[-1] not in "\"'" and not is_number(word)), 0)
        if place and row[place].lower() == name.lower():
            if place < count:
                raise hydro.error(index, f"{name} needs {count} values, one for each body")
            return index, row[:count]
    raise InputError(f"{hydro.path}: {name} is missing")


def _values(hydro: DeckFile, name: str, count: int, default: float | None = None) -> Array:
    if count == 1:
        return np.array([hydro.number(name, default=default)])
    index, row = _several(hydro, name, count)
    return np.array([hydro.to_number(index, word, name) for word in row])


def _wamit(hydro: DeckFile, name: str, least: int, width: int) -> Array:
    """Return the first columns of a WAMIT file, with zeros where a row has only `least` of them."""
    path = resolve(hydro.path.parent, name)
    if not path.is_file():
        raise NotImplementedError(f"{path.name} is missing")
    lines = [line.split()[:width] for line in files.decode(files.read_bytes(path, 4 * LARGEST_FILE)).split("\n")]
    try:
        table = np.array([row + ["0"] * (width - len(row)) * (len(row) >= least) for row in lines if row], float)
    except ValueError:
        table = np.zeros(0)
    if table.ndim != 2 or table.shape[1] != width or not np.isfinite(table).all():
        raise NotImplementedError(f"{path.name} is not a table of {least} or more numbers")
    return table


class _Files:
    """One set of WAMIT's results, with `size` modes, for water of unit density."""

    def __init__(self, hydro: DeckFile, root: str, length: float, size: int) -> None:
        self.hydro, self.root, self.length, self.size = hydro, root, length, size
        self.turns = (np.arange(size) % 6 > 2).astype(int)

    def _matrix(self, rows: Array, power: int) -> Array:
        """Fill a matrix from rows of two modes and a value."""
        matrix, rows = (
            np.zeros((self.size, self.size)),
            rows[np.isin(rows[:, :2], 1 + np.arange(self.size)).all(axis=1)],
        )
        matrix[rows[:, 0].astype(int) - 1, rows[:, 1].astype(int) - 1] = rows[:, 2]
        return np.asarray(matrix * self.length ** (power + self.turns[:, None] + self.turns))

    def hydrostatics(self) -> Array:
        return GRAVITY * self._matrix(_wamit(self.hydro, self.root + ".hst", 3, 3), 2)

    def radiation(self) -> tuple[Array, Array]:
        """Return added mass and damping over FREQUENCIES. Without its memory, HydroDyn has the last added mass only."""
        rows = _wamit(self.hydro, self.root + ".1", 4, 5)
        each = np.where(rows[:, 0] < 0, 0.0, 2 * math.pi / np.maximum(rows[:, 0], 1e-3))
        known = np.unique(each)[0 if self.hydro.number("RdtnMod", default=1) else -1 :]
        shares = np.array([np.interp(FREQUENCIES, known, unit) for unit in np.eye(len(known))]).T
        mass, damping = (
            np.tensordot(shares, [self._matrix(rows[each == one][:, [1, 2, column]], 3) for one in known], 1)
            for column in (3, 4)
        )
        return mass, damping * FREQUENCIES[:, None, None]

    def waves(self, headings: Array) -> Phasors:
        rows = _wamit(self.hydro, self.root + ".3", 7, 7)
        rows = rows[(rows[:, 0] > 0) & np.isin(rows[:, 2], 1 + np.arange(self.size))]
        frequencies, column = np.unique(2 * math.pi / rows[:, 0], return_inverse=True)
        known, row = np.unique((rows[:, 1] + 180) % 360 - 180, return_inverse=True)
        if not 0 < len(known) * len(frequencies) <= len(rows):
            raise NotImplementedError(f"{self.root}.3 is no table over period and heading")
        loads = np.zeros((len(known), len(frequencies), self.size), complex)
        loads[row, column, rows[:, 2].astype(int) - 1] = rows[:, 5] + 1j * rows[:, 6]
        table = sea.WaveLoads(np.radians(known), frequencies, loads * GRAVITY * self.length ** (2 + self.turns))
        return np.array([table.at(FREQUENCIES, heading) for heading in headings])


def _additional(hydro: DeckFile, name: str, count: int, is_coupled: bool) -> Array:
    """The matrix's name stands after its first row. Bodies that are not coupled have theirs side by side."""
    width, height = 6 * count, 6 * count if is_coupled else 6
    for first, line in enumerate(hydro.lines[: 1 - height]):
        if name.lower() in [word.lower() for word in words(line[:4000])[width : width + 1]]:
            rows = [(i, words(hydro.lines[i])[:width]) for i in range(first, first + height)]
            if any(len(row) < width for _, row in rows):
                raise hydro.error(first, f"{name} needs {height} rows of {width} numbers")
            matrix = np.array([[hydro.to_number(i, word, name) for word in row] for i, row in rows])
            return matrix if is_coupled else np.asarray(block_diag(*np.hsplit(matrix, count)))
    return np.zeros((width, width))


def _frames(hydro: DeckFile, count: int) -> tuple[Array, Array, Array]:
    """Return each body's reference point and turn, and how its modes follow the platform's."""
    points = np.array([_values(hydro, f"PtfmRef{axis}t", count, 0.0) for axis in "xyz"]).T
    turns = np.radians(_values(hydro, "PtfmRefztRot", count, 0.0))
    rigid = np.concatenate([rigid_body.moves(points), np.broadcast_to(np.eye(6)[3:], (count, 3, 6))], axis=1)
    return points, turns, rigid


def read_bodies(hydro: DeckFile, density: float, depth: float, notes: list[str]) -> Body:
    """Raises NotImplementedError where WAMIT's files cannot be used."""
    if not hydro.number("PotMod"):
        return Body()
    count = int(hydro.number("NBody", 1, MOST_BODIES, default=1))
    model = hydro.number("NBodyMod", default=COUPLED)
    points, turns, rigid = _frames(hydro, count)
    follow = rigid.reshape(-1, 6)
    stiffness, linear, quadratic = (
        _additional(hydro, name, count, model == COUPLED) for name in ("AddCLin", "AddBLin", "AddBQuad")
    )
    damping = linear + LINEAR_DRAG * quadratic * np.sqrt(follow**2 @ USUAL_SPEEDS**2)
    body = Body(stiffness=follow.T @ stiffness @ follow, damping=follow.T @ damping @ follow)
    body += rigid_body.upright(points, density * GRAVITY * _values(hydro, "PtfmVol0", count, 0.0))
    sets = 1 if model == COUPLED else count
    roots = [hydro.text("PotFile")] if sets == 1 else [unquote(word) for word in _several(hydro, "PotFile", sets)[1]]
    into_body = np.array([np.kron(np.eye(2), Rotation.from_euler("z", -turn).as_matrix()) for turn in turns])
    parts = zip(roots, _values(hydro, "WAMITULEN", sets), (into_body @ rigid).reshape(sets, -1, 6), strict=True)
    for number, (root, length, follow) in enumerate(parts):
        if not length > 0:
            raise hydro.error(hydro.place("WAMITULEN"), "WAMITULEN must be positive")
        results = _Files(hydro, root, length, len(follow))
        mass, damping, stiffness = (
            density * follow.T @ matrix @ follow for matrix in (*results.radiation(), results.hydrostatics())
        )
        body += Body(stiffness=stiffness, added_mass=mass, radiation=damping)
        try:
            waves = density * results.waves(HEADINGS - turns[number] * (model == AT_ORIGIN)) @ follow
        except NotImplementedError as reason:
            notes.append(f"The waves' loads on the platform are left out, since {reason}.")
            continue
        if model == AT_ORIGIN:
            ahead = np.c_[np.cos(HEADINGS), np.sin(HEADINGS)] @ points[number, :2]
            waves *= np.exp(-1j * np.outer(ahead, sea.wave_number(FREQUENCIES, depth)))[..., None]
        body += Body(waves=waves)
    return body
