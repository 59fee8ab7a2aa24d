"""The campaign file: winds, seeds, controllers and turbines. All that can be checked before a run is checked here."""

import os
import shutil
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from rotorloop.bindings.campaign.case import Case, Conditions
from rotorloop.bindings.campaign.lifetime import Site
from rotorloop.bindings.campaign.table import Table
from rotorloop.bindings.hosts.builtin import LONGEST_RUN, check_match
from rotorloop.files import InputError
from rotorloop.parameters.values import Parameters
from rotorloop.simulation.wind import deviation
from rotorloop.turbine.deck_file import resolve
from rotorloop.turbine.hydrostatic import as_driven
from rotorloop.turbine.turbine import Turbine

MOST_CASES, MOST_NAMES, LONGEST_NAME = 10_000, 10, 40
HOSTS = ("builtin", "openfast")
_KEYS = (
    "host", "winds", "seeds", "seconds", "turbulence", "shear", "step", "timeout", "openfast", "turbsim",
    "site", "actuator", "turbines", "controllers",
)  # fmt: skip


@dataclass(frozen=True)
class Grid:
    """`timeout` is the wall-clock time after which a case fails, in seconds."""

    cases: list[Case]
    site: Site
    timeout: float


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
    actuator = top.table("actuator")
    actuator.allow("frequency_hz", "damping")
    return Conditions(
        top.number("seconds", 2, LONGEST_RUN, 660),
        turbulence,
        top.number("shear", -1, 1, 0.2),
        top.number("step", 0.001, 0.05) if "step" in top.values else None,
        (actuator.number("frequency_hz", 0.05, 50, 1), actuator.number("damping", 0.1, 5, 0.7)),
        (_program(top, "openfast"), _program(top, "turbsim")) if host == "openfast" else None,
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


def _turbine(turbines: Table, name: str, conditions: Conditions) -> tuple[Path | None, Turbine]:
    if turbines.text(name).lower() == "nrel5mw":
        if conditions.programs:
            raise turbines.error(name, 'OpenFAST needs a deck, not nrel5mw: under [turbines], write NAME = "DECK.fst"')
        return None, Turbine.nrel5mw()
    deck = _file(turbines, name)
    with _blaming(turbines, name):
        return deck, Turbine.from_deck(deck)


def _controller(
    entry: Table, turbines: Table, name: str, turbine: Turbine, assumed_actuator: tuple[float, float] | None
) -> tuple[Path, Path | None]:
    """Return a controller's file and library for the turbine `name`."""
    entry.allow("file", "library")
    table, key = entry, "file"
    if isinstance(entry.values.get(key), dict):
        table, key = entry.table(key), name
        table.allow(*turbines.values)
    file = _file(table, key)
    if "library" in entry.values:
        return file, _file(entry, "library")
    with _blaming(table, key):
        own = Parameters.load(file)
        turbine = as_driven(turbine, own["hydrostatic.enabled"])
        check_match(own, turbine, str(file), "Give each turbine its own: file = { TURBINE = FILE, ... }")
        tuned_for = own["actuator.frequency_hz"], own["actuator.damping"]
        if assumed_actuator and tuned_for != assumed_actuator:
            raise InputError(
                f"{file}: is tuned for an actuator of {tuned_for[0]:g} Hz and damping {tuned_for[1]:g}, which is not "
                "the default. State under [actuator] the one that every controller is to get"
            )
    return file, None


def read(path: Path) -> Grid:
    top = Table.read(path)
    top.allow(*_KEYS)
    top.values.setdefault("turbines", {"nrel5mw": "nrel5mw"})
    conditions, site = _conditions(top), top.table("site")
    site.allow("mean_wind", "weibull_shape")
    weibull = Site(site.number("mean_wind", 1, 30, 8.5), site.number("weibull_shape", 1, 10, 2))
    timeout = top.number("timeout", 1, 10**7, 900 + 30 * conditions.seconds)
    winds, seeds = top.numbers("winds", 1, 60), top.numbers("seeds", 0, 2**31 - 1, 1, whole=True)
    turbines, controllers = _named(top, "turbines"), _named(top, "controllers")
    if (count := len(winds) * len(seeds) * len(turbines.values) * len(controllers.values)) > MOST_CASES:
        raise top.error("winds", f"the grid has {count} cases, and the limit is {MOST_CASES}; split it")

    cases, assumed_actuator = [], None if "actuator" in top.values else conditions.actuator
    for name in turbines.values:
        deck, turbine = _turbine(turbines, name, conditions)
        for controller in controllers.values:
            file, library = _controller(controllers.table(controller), turbines, name, turbine, assumed_actuator)
            cases += [
                Case(name, controller, wind, int(seed), deck, file, library, conditions)
                for wind, seed in product(winds, seeds)
            ]
    return Grid(cases, weibull, timeout)
