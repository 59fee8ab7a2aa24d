"""What a case is, and what comes of it. Dask's workers import this, so it needs nothing heavy."""

from dataclasses import dataclass, field
from pathlib import Path

from rotorloop.bindings.hosts.scenario import Scenario

COMMANDS = ("start", "stop", "emergency_stop")


@dataclass(frozen=True)
class Conditions:
    """What every case of a campaign shares. `programs` are OpenFAST and TurbSim, or None on the built-in plant."""

    seconds: float
    turbulence: str
    shear: float
    step: float | None
    actuator: tuple[float, float]  # frequency in Hz, and damping
    programs: tuple[Path, Path] | None
    substeps: int = 1


@dataclass(frozen=True)
class Situation:
    """One run of a design load case. Runs that differ in their seed alone have the same `variant`."""

    load_case: str
    variant: str
    scenario: Scenario
    counted_from: float
    command: tuple[str, float] | None  # one of COMMANDS, and its time
    pitch_rate: float  # the fastest, in rad/s
    ending: str  # what a sound turbine is doing by then: producing, stopped, or either
    seed: int | None  # the user's, from which the scenario's comes; None in a wind without turbulence
    share: float  # of a lifetime, which the runs of its variant stand for together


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
    situation: Situation | None = None
    command_file: Path | None = None  # the input that stands in for `file` under the situation's command

    def __str__(self) -> str:
        return f"{self.controller} on {self.turbine}, {self.title}"

    @property
    def title(self) -> str:
        if not (own := self.situation):
            return f"{self.wind:g} m/s, seed {self.seed}"
        parts = (
            f"DLC {own.load_case}",
            f"{self.wind:g} m/s",
            own.variant,
            f"seed {own.scenario.seed}" * (own.seed is not None),
        )
        return ", ".join(filter(None, parts))

    @property
    def is_turbulent(self) -> bool:
        return not self.situation or self.situation.scenario.sigma > 0


@dataclass(frozen=True)
class Job:
    """Work for one process: run `case`, or only make its `wind_field`. `key` is that of the inputs as planned."""

    case: Case
    key: str
    wind_field: Path | None
    wind_only: bool = False
    series: Path | None = None  # where to keep the time series
    laws: tuple[Path, ...] = ()


@dataclass(frozen=True)
class Outcome:
    """A job's figures and its controller's warnings, or why it failed."""

    figures: dict[str, float] = field(default_factory=dict)
    messages: list[str] = field(default_factory=list)
    error: str = ""
