"""Keys that change whenever anything that a result depends on does. Names, places and dates are no part of them."""

import hashlib
from functools import cache
from pathlib import Path

from rotorloop import records
from rotorloop.bindings.campaign.case import Case
from rotorloop.bindings.hosts import deck_copy
from rotorloop.parameters.values import Parameters
from rotorloop.toolchain import locate

_SOURCES = (
    *records.SOURCES, "c_shim", "parameters", "turbine", "simulation", "bindings.avrswap", "bindings.channels",
    "bindings.hosts", "bindings.campaign.execute",
)  # fmt: skip


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:24]


def _content(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _with_named_files(main: Path) -> str:
    first, *named = deck_copy.dependencies(main)
    return _digest(_content(first), sorted((path.name, _content(path)) for path in named))


def _values(file: Path) -> str:
    return _digest(sorted(Parameters.load(file).items()))


def _code() -> str:
    """Unlike the keys of compiled code, this leaves out the platform, in which a cluster's machines may differ."""
    sources = [file for path in map(locate, _SOURCES) for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
    return _digest([_content(file) for file in sources if file.suffix in (".py", ".c", ".h")])


class Keys:
    """One look at the inputs: each file is read once, however many cases use it."""

    def __init__(self) -> None:
        self._code = _code()
        self._content, self._with_named_files, self._values = cache(_content), cache(_with_named_files), cache(_values)

    def of_wind(self, case: Case) -> str:
        """The key of a case's wind, which is the same for every controller."""
        c, deck = case.conditions, case.deck and self._with_named_files(case.deck)
        turbsim = c.programs and self._content(c.programs[1])
        return _digest(self._code, deck, turbsim, case.wind, case.seed, c.seconds, c.turbulence, c.shear)

    def of_case(self, case: Case) -> str:
        c = case.conditions
        if case.library:
            controller = _digest(self._content(case.library), self._with_named_files(case.file))
        else:
            controller = self._values(case.file)
        return _digest(self.of_wind(case), controller, c.step, c.actuator, c.programs and self._content(c.programs[0]))
