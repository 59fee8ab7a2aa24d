"""A turbine: a machine and its ratings."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Self, cast

from rotorloop import file_kinds
from rotorloop.files import InputError, StrPath, as_path
from rotorloop.turbine import nrel5mw
from rotorloop.turbine.deck import read_machine
from rotorloop.turbine.machine import Machine


@dataclass(frozen=True, eq=False)
class Turbine:
    """Make one with a method below. `rated_power` is electrical, in W; `rated_rpm` is the rotor's."""

    name: str
    rated_power: float | None
    rated_rpm: float | None
    _machine: Machine = field(repr=False)
    _path: Path | None = field(default=None, repr=False)

    @classmethod
    def _read(
        cls,
        reader: Callable[[Path], Machine],
        kind: file_kinds.Kind,
        given: StrPath,
        power: float | None,
        rpm: float | None,
    ) -> Self:
        for what, value in (("power", power), ("speed", rpm)):
            if value is not None and not (isinstance(value, Real) and 0 < float(value) < math.inf):
                raise InputError(f"the rated {what} must be a positive number, not {value!r}")
        with file_kinds.expecting(path := as_path(given, kind.words), kind):
            machine = reader(path)
        stated = cast(dict[str, float], machine.stated)
        power, rpm = power or stated.get("turbine.rated_power"), rpm or stated.get("turbine.rated_speed_rpm")
        return cls(path.name, power, rpm, machine, path.resolve())

    @classmethod
    def from_deck(cls, path: StrPath, *, rated_power: float | None = None, rated_rpm: float | None = None) -> Self:
        """Read an OpenFAST deck. A deck holds no ratings: `tune` needs them, `simulate` does not."""
        return cls._read(read_machine, file_kinds.DECK, path, rated_power, rated_rpm)

    @classmethod
    def from_windio(cls, path: StrPath, *, rated_power: float | None = None, rated_rpm: float | None = None) -> Self:
        """Read a windIO turbine file. Ratings that are given here take the place of its own."""
        from rotorloop.turbine.windio import reading

        return cls._read(reading.read_machine, file_kinds.WINDIO, path, rated_power, rated_rpm)

    @classmethod
    def from_data_sheet(cls, path: StrPath) -> Self:
        """Read a data sheet and its Cp table, and fit a stand-in turbine to them."""
        from rotorloop.turbine.sheet import reading

        return cls._read(reading.read_machine, file_kinds.SHEET, path, None, None)

    @classmethod
    def nrel5mw(cls) -> Self:
        """The NREL 5 MW reference turbine, on land."""
        return cls("nrel5mw", nrel5mw.RATED_POWER, nrel5mw.RATED_RPM, nrel5mw.machine())


def from_file(path: StrPath) -> Turbine:
    """Read a windIO file, a data sheet or a deck, as the name's ending tells."""
    suffix = Path(path).suffix.lower()
    if suffix in (".yaml", ".yml"):
        return Turbine.from_windio(path)
    return Turbine.from_data_sheet(path) if suffix == ".toml" else Turbine.from_deck(path)


def machine_of(turbine: Turbine) -> Machine:
    if not isinstance(turbine, Turbine):
        raise InputError(
            f"a Turbine is needed, not {turbine!r:.60}. Make one with Turbine.nrel5mw(), "
            "Turbine.from_deck(path, rated_power=W, rated_rpm=RPM), from_windio(path) or from_data_sheet(path)"
        )
    return turbine._machine


def source_of(turbine: Turbine) -> Path | str:
    return turbine._path or turbine.name.removesuffix(" as measured")
