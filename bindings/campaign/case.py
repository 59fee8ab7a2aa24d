"""What a case is, and what comes of it. Dask's workers import this, so it needs nothing heavy."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Conditions:
    """What every case of a campaign shares. `programs` are OpenFAST and TurbSim, or None on the built-in plant."""

    seconds: float
    turbulence: str
    shear: float
    step: float | None
    actuator: tuple[float, float]  # frequency in Hz, and damping
    programs: tuple[Path, Path] | None


@dataclass(frozen=True)
class Case:
    """A `deck` of None is the built-in turbine, and a `library` of None is ours."""

    turbine: str
    controller: str
    wind: float
    seed: int
    deck: Path | None
    file: Path
    library: Path | None
    conditions: Conditions

    def __str__(self) -> str:
        return f"{self.controller} on {self.turbine}, {self.wind:g} m/s, seed {self.seed}"


@dataclass(frozen=True)
class Job:
    """Work for one process: run `case`, or only make its `wind_field`. `key` is that of the inputs as planned."""

    case: Case
    key: str
    wind_field: Path | None
    wind_only: bool = False


@dataclass(frozen=True)
class Outcome:
    """A job's figures and its controller's warnings, or why it failed."""

    figures: dict[str, float] = field(default_factory=dict)
    messages: list[str] = field(default_factory=list)
    error: str = ""
