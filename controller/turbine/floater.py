"""What a floating platform offers the tower's base: its mass and weight, WAMIT's coefficients, and its mooring.

As in Lemmer et al., the added mass is constant and the radiation's memory is left out. Heave and yaw are held.
"""

import math

import numpy as np

from rotorloop import files
from rotorloop.blocks.declare import Array
from rotorloop.turbine import mooring, sea
from rotorloop.turbine.deck_file import LARGEST_FILE, DeckFile, resolve, words
from rotorloop.turbine.sea import WaveLoads
from rotorloop.turbine.substructure import PLANES
from rotorloop.turbine.tower import GRAVITY, Foundation

USUAL_SPEEDS = np.array([0.2, 0.2, 0.2, 0.004, 0.004, 0.004])  # rms in m/s and rad/s, at which drag is made linear
_ROTATIONS = (np.arange(6) > 2).astype(int)


def _wamit(hydro: DeckFile, suffix: str, width: int) -> Array:
    """Return the first columns of a WAMIT file."""
    path = resolve(hydro.path.parent, hydro.text("PotFile") + suffix)
    if not path.is_file():
        raise NotImplementedError(f"{path.name} is missing")
    lines = [line.split()[:width] for line in files.decode(files.read_bytes(path, LARGEST_FILE)).split("\n")]
    try:
        table = np.array([row for row in lines if row], float)
    except ValueError:
        table = np.zeros(0)
    if table.ndim != 2 or table.shape[1] != width or not np.isfinite(table).all():
        raise NotImplementedError(f"{path.name} is not a table of {width} or more numbers")
    return table


def _matrix(rows: Array, length: float, power: int) -> Array:
    """Fill a 6 x 6 matrix from rows of two modes and a value, in WAMIT's scaling."""
    matrix = np.zeros((6, 6))
    for i, j, value in rows[np.isin(rows[:, :2], np.arange(1, 7)).all(axis=1)]:
        matrix[int(i) - 1, int(j) - 1] = value
    return np.asarray(matrix * length ** (power + _ROTATIONS[:, None] + _ROTATIONS))


def _additional(hydro: DeckFile, name: str) -> Array:
    """The matrix's name stands after its first row."""
    for first, line in enumerate(hydro.lines[:-5]):
        if name.lower() in [word.lower() for word in words(line)[6:7]]:
            rows = [(i, words(hydro.lines[i])[:6]) for i in range(first, first + 6)]
            if any(len(row) < 6 for _, row in rows):
                raise hydro.error(first, f"{name} needs six rows of six numbers")
            return np.array([[hydro.to_number(i, word, name) for word in row] for i, row in rows])
    return np.zeros((6, 6))


def _wave_loads(hydro: DeckFile, length: float, density: float, moves: Array) -> WaveLoads:
    rows = _wamit(hydro, ".3", 7)
    rows = rows[(rows[:, 0] > 0) & np.isin(rows[:, 2], np.arange(1, 7))]
    frequencies, column = np.unique(2 * math.pi / rows[:, 0], return_inverse=True)
    headings, row = np.unique((rows[:, 1] + 180) % 360 - 180, return_inverse=True)
    if not 0 < len(headings) * len(frequencies) <= len(rows):
        raise NotImplementedError("its wave loads are no table over period and heading")
    loads = np.zeros((len(headings), len(frequencies), 6), complex)
    loads[row, column, rows[:, 2].astype(int) - 1] = rows[:, 5] + 1j * rows[:, 6]
    loads *= density * GRAVITY * length ** (2 + _ROTATIONS)
    return WaveLoads(np.radians(headings), frequencies, np.einsum("hfk,pkb->hfpb", loads, moves))


def read_floater(main: DeckFile, structure: DeckFile) -> tuple[tuple[Foundation, Foundation], WaveLoads]:
    """Return the fore-aft and side-side foundation. Raises NotImplementedError for what this model cannot describe."""
    if main.number("CompMooring", default=0) != 3 or main.number("CompHydro", default=0) != 1:
        raise NotImplementedError("the model needs HydroDyn and MoorDyn")
    hydro = main.file("HydroFile")
    if hydro.number("PotMod") != 1 or hydro.number("NBody", default=1) != 1 or main.number("CompSub", default=0):
        raise NotImplementedError("it is not one rigid body with WAMIT files")
    if structure.number("PtfmRefzt", default=0.0) or hydro.number("PtfmRefzt", default=0.0):
        raise NotImplementedError("its reference point is not at the still water level")
    density, length = sea.water_setting(main, "WtrDens", sea.WATER_DENSITY), hydro.number("WAMITULEN", 1e-6)
    own, centre = structure.number("PtfmMass", 0), structure.number("PtfmCMzt")

    radiation = _wamit(hydro, ".1", 4)
    periods = np.where(radiation[:, 0] < 0, math.inf, radiation[:, 0])
    mass = density * _matrix(radiation[periods == periods.max(), 1:], length, 3)
    centre_moves = np.c_[np.eye(3), np.cross(np.eye(3), [0, 0, centre]).T]
    mass += own * centre_moves.T @ centre_moves
    mass[[3, 4], [3, 4]] += [structure.number("PtfmRIner", 0), structure.number("PtfmPIner", 0)]
    stiffness = density * GRAVITY * _matrix(_wamit(hydro, ".hst", 3), length, 2) + _additional(hydro, "AddCLin")
    stiffness += mooring.stiffness(mooring.read_lines(main.file("MooringFile"), density))
    stiffness[[3, 4], [3, 4]] -= own * GRAVITY * centre
    damping = _additional(hydro, "AddBLin") + math.sqrt(8 / math.pi) * _additional(hydro, "AddBQuad") * USUAL_SPEEDS

    height, moves = structure.number("TowerBsHt", default=0.0), np.zeros((2, 6, 2))
    for move, (plane, sign) in zip(moves, PLANES, strict=True):  # from the base's translation and slope
        move[plane] = sign[:, None] * np.array([[1, -height], [0, 1]])
    fore_aft, side = (
        Foundation(move.T @ stiffness @ move, move.T @ mass @ move, move.T @ damping @ move, height) for move in moves
    )
    return (fore_aft, side), _wave_loads(hydro, length, density, moves)
