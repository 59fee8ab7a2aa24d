"""The laws, ours and the user's, in the tuner: their linear models as loops, and their own tunings as stages."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from types import ModuleType
from typing import Any

from rotorloop.files import InputError
from rotorloop.law import replace_speed_loop, replace_torque_law
from rotorloop.law_files import added
from rotorloop.law_files.reading import LawFile, error_at, explain, line_of
from rotorloop.laws import BUILT_IN
from rotorloop.linear.system import System
from rotorloop.parameters.schema import KEYS
from rotorloop.parameters.values import check_each
from rotorloop.tuning import torque
from rotorloop.tuning.design import Design, Station
from rotorloop.tuning.law_tuner import view, with_speed_filter
from rotorloop.turbine import ports

DEMANDS = (*ports.PITCH, "torque")
MEASURED = ("generator_speed", "filtered_speed", *ports.MOMENT, "fore_aft_acceleration", "side_acceleration")
_ALSO_READABLE = (*ports.OUTPUTS, *ports.PLATFORM_OUTPUTS)


def _torque_above_rated(d: Design, station: Station) -> System | None:
    return torque.law(d, station) if station.is_above_rated else None


@dataclass(frozen=True)
class Law:
    name: str
    module: ModuleType
    file: LawFile | None = None  # None for one of ours

    @property
    def replaces_pitch(self) -> bool:
        return bool(self.file and self.file.reach.calls(replace_speed_loop))

    @property
    def replaces_torque(self) -> bool:
        return bool(self.file and self.file.reach.calls(replace_torque_law))

    @property
    def is_last(self) -> bool:
        """Otherwise it comes ahead of the speed loop and individual pitch, which are then tuned around it."""
        return getattr(self.module, "TUNE_LAST", False) or self.replaces_pitch or self.replaces_torque

    @property
    def models(self) -> dict[str, Callable[[Any, Station], Any]]:
        """By the names of their loops."""
        own = {self.name: self.module.model} if hasattr(self.module, "model") else {}
        return own if self.file else getattr(self.module, "LOOPS", own)

    def is_on(self, d: Design) -> bool:
        return bool(d.values[f"{self.name}.enabled"])

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if not self.file or str(error).startswith(tuple(str(law.path) for law in added.LAWS)):
                raise
            raise explain(self.file.path, error) from None

    def _check(self, found: object) -> System:
        assert self.file
        fault = ""
        if not isinstance(found, System):
            fault = "must return None, or what d.transfer, d.series or d.parallel give"
        elif strange := set(found.inputs) - {*MEASURED, *_ALSO_READABLE}:
            fault = f"reads {min(strange)}, but may read {', '.join(MEASURED)}"
        elif strange := set(found.outputs) - set(DEMANDS):
            fault = f"acts on {min(strange)}, but may act on {', '.join(DEMANDS)}"
        else:
            return found
        raise error_at(self.file.path, self.module.model.__code__.co_firstlineno, f"model {fault}")

    def _loop(self, model: Callable[[Any, Station], Any], d: Design, station: Station) -> System | None:
        if not self.is_on(d):
            return None
        with self._blamed():
            found: System | None = model(view(d, self.name), station)
        return with_speed_filter(d, self._check(found)) if self.file and found is not None else found

    def enter(self, d: Design) -> None:
        """Close its loops, and open those that it stands in for."""
        d.laws |= {name: partial(self._loop, model) for name, model in self.models.items()}
        if self.replaces_pitch and self.is_on(d):
            d.laws.pop("collective pitch", None)
        if self.replaces_torque and self.is_on(d):
            d.laws["torque"] = _torque_above_rated

    def _check_values(self, d: Design) -> None:
        assert self.file
        for name, key in KEYS.items():
            if key.section == self.name and name not in d.values and self.is_on(d):
                line = line_of(self.file.text, "Parameters", name.partition(".")[2].removesuffix(key.field.suffix))
                raise error_at(self.file.path, line, f"{name} needs a default, a value from `tune`, or --set {name}=")
        try:
            check_each({name: value for name, value in d.values.items() if KEYS[name].section == self.name})
        except InputError as error:
            raise error_at(self.file.path, None, f"as tuned, {error}") from None

    def tune(self, d: Design) -> None:
        self.enter(d)
        if hasattr(self.module, "tune"):
            with self._blamed():
                self.module.tune(view(d, self.name))
        if self.file:
            self._check_values(d)


def ours() -> list[Law]:
    return [Law(name, module) for name, module in BUILT_IN.items()]


def users() -> list[Law]:
    return [Law(file.name, file.module, file) for file in added.LAWS]


def caveats(d: Design) -> list[str]:
    """Say what the linear analysis leaves out."""
    return [
        f"The law {law.name} has no linear model, so the margins leave it out."
        for law in users()
        if law.is_on(d) and law.name not in d.laws
    ]
