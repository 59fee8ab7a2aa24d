"""The campaign file: winds, seeds, controllers and turbines. All that can be checked before a run is checked here."""

import math
import os
import shutil
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

from rotorloop import file_kinds
from rotorloop.bindings.campaign import design_file, load_cases
from rotorloop.bindings.campaign.case import COMMANDS, Case, Conditions, Situation
from rotorloop.bindings.campaign.design_file import Design
from rotorloop.bindings.campaign.table import Table
from rotorloop.bindings.hosts import deck_wake
from rotorloop.bindings.hosts.builtin import LONGEST_RUN, check_match, warn_if_for_another
from rotorloop.files import InputError
from rotorloop.parameters.values import Parameters
from rotorloop.review import edits
from rotorloop.simulation.lifetime import Site
from rotorloop.simulation.wind import deviation
from rotorloop.turbine.deck_file import resolve
from rotorloop.turbine.hydrostatic import as_driven
from rotorloop.turbine.turbine import Turbine

MOST_CASES, MOST_NAMES, LONGEST_NAME = 10_000, 10, 40
HOSTS = ("builtin", "openfast")
_KEYS = (
    "host", "winds", "seeds", "seconds", "turbulence", "shear", "step", "timeout", "openfast", "turbsim",
    "site", "actuator", "turbines", "controllers", "design", "substeps", "keep_series",
)  # fmt: skip


@dataclass(frozen=True)
class Grid:
    """`timeout` is the wall-clock time after which a case fails, in seconds. `designs` are by turbine."""

    cases: list[Case]
    site: Site
    timeout: float
    keep_series: bool = False
    designs: dict[str, Design] = field(default_factory=dict, compare=False)


@contextmanager
def _blaming(table: Table, key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise table.error(key, str(error)) from None


def _file(table: Table, key: str) -> Path:
    path = resolve(table.path.absolute().parent, os.path.expanduser(table.text(key)))  # noqa: PTH111 (never raises)
    if not os.path.isfile(path) or not os.access(path, os.R_OK):  # noqa: PTH113
        raise table.error(key, f"{path}: cannot be read: no such file")
    return path


def _program(top: Table, name: str) -> Path:
    given = top.text(name, name)
    if found := shutil.which(top.path.parent / given if "/" in given else given):
        return Path(found).absolute()
    raise top.error(name if name in top.values else "host", f'{given}: no such program; set {name} = "PATH/TO/{name}"')


def _conditions(top: Table) -> Conditions:
    if (host := top.text("host", HOSTS[0]).lower()) not in HOSTS:
        raise top.error("host", f"host must be {' or '.join(HOSTS)}, not {host[:60]!r}")
    turbulence = str(top.values.get("turbulence", "B"))[:60]
    with _blaming(top, "turbulence"):
        if not deviation(1, turbulence) and host == "openfast":
            raise InputError("TurbSim needs a turbulence above zero")
    if "substeps" in top.values and host != "openfast":
        raise top.error("substeps", "substeps is for OpenFAST; the built-in plant chooses its own")
    actuator = top.table("actuator")
    actuator.allow("frequency_hz", "damping")
    return Conditions(
        top.number("seconds", 2, LONGEST_RUN, 660),
        turbulence,
        top.number("shear", -1, 1, 0.2),
        top.number("step", 0.001, 0.05) if "step" in top.values else None,
        (actuator.number("frequency_hz", 0.05, 50, 1), actuator.number("damping", 0.1, 5, 0.7)),
        (_program(top, "openfast"), _program(top, "turbsim")) if host == "openfast" else None,
        int(top.numbers("substeps", 1, 100, 1, whole=True)[-1]),
    )


def _named(top: Table, key: str) -> Table:
    """Return a table whose keys are the user's names."""
    table = top.table(key)
    if not 1 <= len(table.values) <= MOST_NAMES:
        raise top.error(key, f"a campaign needs from 1 to {MOST_NAMES} {key}, not {len(table.values)}")
    for name in table.values:
        if not name.strip() or len(name) > LONGEST_NAME or any(unicodedata.category(c) == "Cc" for c in name):
            raise table.error(name, f"a name needs from 1 to {LONGEST_NAME} printable characters, not {name[:60]!r}")
    return table


def _turbine(turbines: Table, name: str, conditions: Conditions) -> tuple[Path | None, Turbine, Table]:
    """Return the deck, the turbine, and the table of what else its entry states."""
    table, key, entry = turbines, name, Table(turbines.path, turbines.lines, {}, (*turbines.inside, name))
    if isinstance(turbines.values[name], dict):
        table = entry = turbines.table(name)
        key = "deck"
        entry.allow(*design_file.TURBINE_KEYS)
    if table.text(key).lower() == "nrel5mw":
        if conditions.programs:
            raise table.error(key, 'OpenFAST needs a deck, not nrel5mw: under [turbines], write NAME = "DECK.fst"')
        return None, Turbine.nrel5mw(), entry
    deck = _file(table, key)
    with _blaming(table, key):
        return deck, Turbine.from_deck(deck), entry


@dataclass(frozen=True)
class _Controller:
    """`files` are by the key that names them: `file`, and any of COMMANDS."""

    files: dict[str, Path]
    library: Path | None
    own: Parameters | None


def _check_ours(file: Path, turbine: Turbine, assumed_actuator: tuple[float, float] | None) -> None:
    edits.warn(own := Parameters.load(file))
    turbine = as_driven(turbine, own["hydrostatic.enabled"])
    check_match(own, turbine, str(file), "Give each turbine its own: file = { TURBINE = FILE, ... }")
    if own["actuator.follows_rate"]:
        raise InputError(
            f"{file}: is tuned for the deck's own actuator, but a campaign puts every controller behind a plain lag. "
            "Tune it with --actuator HZ,DAMPING"
        )
    tuned_for = own["actuator.frequency_hz"], own["actuator.damping"]
    if assumed_actuator and tuned_for != assumed_actuator:
        raise InputError(
            f"{file}: is tuned for an actuator of {tuned_for[0]:g} Hz and damping {tuned_for[1]:g}, which is not "
            "the default. State under [actuator] the one that every controller is to get"
        )


def _controller(
    entry: Table, turbines: Table, name: str, turbine: Turbine, assumed_actuator: tuple[float, float] | None
) -> _Controller:
    """Return a controller's inputs for the turbine `name`."""
    entry.allow("file", "library", *COMMANDS)
    files, own = {}, None
    for kind in ("file", *(command for command in COMMANDS if command in entry.values)):
        table, key = entry, kind
        if isinstance(entry.values.get(kind), dict):
            table, key = entry.table(kind), name
            table.allow(*turbines.values)
        files[kind] = _file(table, key)
        if "library" not in entry.values:
            with _blaming(table, key):
                _check_ours(files[kind], turbine, assumed_actuator)
    with suppress(InputError):  # then it is another library's
        own = Parameters.load(files["file"])
    return _Controller(files, _file(entry, "library") if "library" in entry.values else None, own)


def _plain_runs(top: Table) -> list[tuple[float, int, Situation | None]]:
    winds, seeds = top.numbers("winds", 1, 60), top.numbers("seeds", 0, 2**31 - 1, 1, whole=True)
    return [(wind, int(seed), None) for wind, seed in product(winds, seeds)]


def _check_count(top: Table, count: int) -> None:
    if count > MOST_CASES:
        key = "design" if "design" in top.values else "winds"
        raise top.error(key, f"the grid has {count} cases, and the limit is {MOST_CASES}; split it")


def read(path: Path) -> Grid:
    with file_kinds.expecting(path, file_kinds.CAMPAIGN):
        top = Table.read(path)
        top.allow(*_KEYS)
    unnamed = "turbines" not in top.values
    top.values.setdefault("turbines", {"nrel5mw": "nrel5mw"})
    conditions, site = _conditions(top), top.table("site")
    site.allow("mean_wind", "weibull_shape")
    weibull = Site(site.number("mean_wind", 1, 30, 8.5), site.number("weibull_shape", 1, 10, 2))
    timeout = top.number("timeout", 1, 10**7, 900 + 30 * conditions.seconds)
    _check_count(
        top, math.prod(len(top.values[key]) for key in ("winds", "seeds") if isinstance(top.values.get(key), list))
    )
    runs = [] if "design" in top.values else _plain_runs(top)
    turbines, controllers = _named(top, "turbines"), _named(top, "controllers")
    _check_count(top, len(runs) * len(turbines.values) * len(controllers.values))

    cases: list[Case] = []
    designs, assumed_actuator = {}, None if "actuator" in top.values else conditions.actuator
    for name in turbines.values:
        deck, turbine, entry = _turbine(turbines, name, conditions)
        if deck and conditions.programs:
            deck_wake.warn_of_step(deck, conditions.step)
        inputs = {
            controller: _controller(controllers.table(controller), turbines, name, turbine, assumed_actuator)
            for controller in controllers.values
        }
        for given in inputs.values():
            if unnamed and given.own:
                warn_if_for_another(given.own, str(given.files["file"]))
        if "design" in top.values:
            ours = next((found.own for found in inputs.values() if found.own), None)
            design = designs[name] = design_file.read(top, entry, turbine, ours)
            planned = load_cases.situations(design.load_cases, design.basis, design.depth)
            runs = [(situation.scenario.wind, situation.scenario.seed, situation) for situation in planned]
            _check_count(top, len(cases) + len(runs) * len(inputs))
        for (controller, found), (wind, seed, situation) in product(inputs.items(), runs):
            told = found.files.get(situation.command[0]) if situation and situation.command else None
            cases.append(
                Case(
                    name, controller, wind, seed, deck, found.files["file"], found.library, conditions, situation, told
                )
            )
    return Grid(cases, weibull, timeout, top.flag("keep_series"), designs)
