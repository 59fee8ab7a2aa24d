"""A turbine: a machine and its ratings."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from rotorloop.files import InputError, StrPath
from rotorloop.turbine import nrel5mw
from rotorloop.turbine.deck import read_machine
from rotorloop.turbine.machine import Machine


@dataclass(frozen=True, eq=False)
class Turbine:
    """Make one with `from_deck` or `nrel5mw`. `rated_power` is electrical, in W; `rated_rpm` is the rotor's."""

    name: str
    rated_power: float | None
    rated_rpm: float | None
    _machine: Machine = field(repr=False)
    _path: Path | None = field(default=None, repr=False)

    @classmethod
    def from_deck(cls, path: StrPath, *, rated_power: float | None = None, rated_rpm: float | None = None) -> Self:
        """Read an OpenFAST deck. A deck holds no ratings: `tune` needs them, `simulate` does not."""
        for what, value in (("power", rated_power), ("speed", rated_rpm)):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"the rated {what} must be a positive number, not {value}")
        return cls(Path(path).name, rated_power, rated_rpm, read_machine(Path(path)), Path(path).resolve())

    @classmethod
    def nrel5mw(cls) -> Self:
        """The NREL 5 MW reference turbine, on land."""
        return cls("nrel5mw", nrel5mw.RATED_POWER, nrel5mw.RATED_RPM, nrel5mw.machine())


def machine_of(turbine: Turbine) -> Machine:
    return turbine._machine


def source_of(turbine: Turbine) -> Path | str:
    return turbine._path or turbine.name.removesuffix(" as measured")
