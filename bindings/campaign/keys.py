"""Keys that change whenever anything that a result depends on does. Names, places and dates are no part of them."""

import hashlib
from functools import cache
from pathlib import Path

from rotorloop import sources
from rotorloop.bindings.campaign.case import Case
from rotorloop.bindings.hosts import deck_copy, turbsim
from rotorloop.law_files import added
from rotorloop.parameters.values import Parameters
from rotorloop.simulation.wind import deviation
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.turbine import Turbine, machine_of


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:24]


def _content(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _with_named_files(main: Path) -> str:
    first, *named = deck_copy.dependencies(main)
    return _digest(_content(first), sorted((path.name, _content(path)) for path in named))


def _values(file: Path) -> str:
    """A law that the file switches off is no part of them."""
    values = Parameters.load(file)
    off = {law.name for law in added.LAWS if not values[f"{law.name}.enabled"]}
    kept = sorted(item for item in values.items() if item[0].partition(".")[0] not in off)
    return _digest(kept, [law.digest for law in added.LAWS if law.name not in off])


def turbsim_input(case: Case, machine: Machine) -> str:
    if case.situation:
        c = case.situation.scenario
        sigma, shear, seconds, seed = c.sigma, c.shear, max(c.seconds, c.field_seconds), c.seed
    else:
        grid = case.conditions
        sigma, shear, seconds, seed = deviation(case.wind, grid.turbulence), grid.shear, grid.seconds, case.seed
    return turbsim.input_text(case.wind, sigma, shear, machine.hub_height, machine.radius, seconds, seed)


class Keys:
    """One look at the inputs: each file is read once, however many cases use it."""

    def __init__(self) -> None:
        self._content, self._values = cache(_content), cache(_values)
        self._with_named_files, self._turbine = cache(_with_named_files), cache(Turbine.from_deck)

    def of_wind(self, case: Case) -> str:
        """The key of a case's TurbSim field, which every controller shares."""
        assert case.deck
        assert case.conditions.programs
        text = turbsim_input(case, machine_of(self._turbine(case.deck)))
        return _digest(text, self._content(case.conditions.programs[1]))

    def of_case(self, case: Case) -> str:
        c, own, file = case.conditions, case.situation, case.command_file or case.file
        if case.library:
            controller = self._content(case.library), self._with_named_files(file)
        else:
            controller = sources.digest("bindings.library", "c_shim"), self._values(file)
        grid = case.wind, case.seed, c.seconds, c.turbulence, c.shear
        run = (own.scenario, own.counted_from, own.command, own.pitch_rate) if own else grid
        code = sources.digest("bindings.campaign.execute")  # without the platform, in which machines may differ
        host = code, c.step, c.substeps, c.actuator, [*map(self._content, c.programs or ())]
        return _digest(controller, run, host, case.deck and self._with_named_files(case.deck))
