"""A long-crested JONSWAP sea, and the loads that waves put on a support."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.tower import GRAVITY

Phasors = NDArray[np.complex128]
FASTEST_WAVE = 3.2  # rad/s
WATER_DENSITY = 1025.0


@dataclass(frozen=True)
class Sea:
    """Significant height in m, and peak period in s. The waves run `direction` rad to the left of downwind."""

    height: float
    period: float
    direction: float = 0.0

    def __post_init__(self) -> None:
        if not (0 <= self.height <= 30 and 2.5 <= self.period <= 30 and abs(self.direction) <= 2 * math.pi):
            raise InputError(
                "waves need a height from 0 to 30 m, a period from 2.5 to 30 s and a direction within 360 degrees, "
                f"not {self.height:g}, {self.period:g} and {math.degrees(self.direction):g}"
            )

    def spectrum(self, frequency: Array) -> Array:
        """Return the elevation's one-sided spectrum in m^2 s/rad, with the peak shape of IEC 61400-3."""
        steepness = self.period / math.sqrt(max(self.height, 1e-9))
        peakedness = math.exp(min(max(5.75 - 1.15 * steepness, 0.0), math.log(5)))
        x = np.maximum(frequency * self.period / (2 * math.pi), 0.1)
        peak = peakedness ** np.exp(-0.5 * ((x - 1) / np.where(x <= 1, 0.07, 0.09)) ** 2)
        scale = 5 / (32 * math.pi) * self.height**2 * self.period * (1 - 0.287 * math.log(peakedness))
        return np.asarray(scale * x**-5 * np.exp(-1.25 * x**-4) * peak * (frequency <= FASTEST_WAVE))


@dataclass(frozen=True)
class WaveLoads:
    """Loads for each metre of the elevation Re exp(j w t), over heading and frequency, which both increase.

    On a machine, the last two axes are the plane, and the load on the translation and the slope of the tower's base.
    """

    headings: Array
    frequencies: Array
    loads: Phasors

    def at(self, frequency: Array, heading: float) -> Phasors:
        shares = [np.interp(heading, self.headings, unit, period=2 * math.pi) for unit in np.eye(len(self.headings))]
        table = np.tensordot(shares, self.loads, 1).reshape(len(self.frequencies), -1)
        columns = [np.interp(frequency, self.frequencies, column, right=0) for column in table.T]
        return np.array(columns, complex).T.reshape(-1, *self.loads.shape[2:])


def wave_number(frequency: Array, depth: float) -> Array:
    """Solve w^2 = g k tanh(k depth) by Newton's method."""
    deep = frequency**2 * depth / GRAVITY
    x = deep / np.sqrt(np.tanh(deep))
    for _ in range(4):
        x = x - (x * np.tanh(x) - deep) / (np.tanh(x) + x * (1 - np.tanh(x) ** 2))
    return np.asarray(x / depth)


def slender_loads(positions: Array, masses: Array, motions: Array, depth: float) -> WaveLoads:
    """Return the inertia term of Morison's equation on points below the surface.

    `masses` are the displaced and the added mass together. `motions` is each point's translation, by plane, with the
    translation and the slope of the tower's base.
    """
    headings, frequency = np.radians(np.arange(-180.0, 180, 10)), np.linspace(0.05, FASTEST_WAVE, 64)
    k, z = wave_number(frequency, depth)[:, None], positions[:, 2]
    decay = (np.exp(k * z) + np.exp(-k * (z + 2 * depth))) / (1 - np.exp(-2 * k * depth))
    force = 1j * frequency[:, None] ** 2 * decay * masses
    loads = []
    for along in np.c_[np.cos(headings), np.sin(headings)]:
        late = np.exp(-1j * k * (positions[:, :2] @ along))
        loads.append(np.tensordot(force * late, motions * along[:, None], 1))
    return WaveLoads(headings, frequency, np.array(loads))


def water_setting(main: DeckFile, name: str, default: float) -> float:
    """Return WtrDens or WtrDpth, which versions keep in different files."""
    value = main.number(name, 0, default=default)
    file = _sea_file(main)
    return (file.number(name, 0, default=value) if file else value) or default


def water_level(main: DeckFile) -> float:
    level, file = main.number("MSL2SWL", default=0.0), _sea_file(main)
    return file.number("MSL2SWL", default=level) if file else level


def _sea_file(main: DeckFile) -> DeckFile | None:
    for switch, name in (("CompSeaSt", "SeaStFile"), ("CompHydro", "HydroFile")):
        if main.number(switch, default=0):
            try:
                return main.file(name)
            except InputError:
                return None
    return None


def read_sea(main: DeckFile) -> Sea | None:
    """Return the deck's irregular waves, if it has any that a JONSWAP spectrum describes."""
    file = _sea_file(main)
    if not file or not file.has("WaveMod") or file.text("WaveMod") != "2":
        return None
    try:
        return Sea(file.number("WaveHs"), file.number("WaveTp"), math.radians(file.number("WaveDir", default=0.0)))
    except InputError:
        return None
