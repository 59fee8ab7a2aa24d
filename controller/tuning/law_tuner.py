"""A design as one law sees it: `rotorloop.law.Tuner`."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rotorloop.files import InputError
from rotorloop.linear import system
from rotorloop.linear.system import System
from rotorloop.parameters.schema import KEYS, key_of
from rotorloop.parameters.values import check_each
from rotorloop.tuning import modes, speed_filter, tower_motion
from rotorloop.tuning.design import Design, Station
from rotorloop.turbine import bem
from rotorloop.turbine.operation import Point

SPARE_MARGIN = 0.15


class Inner:
    """What our own laws need beyond the public interface."""

    def __init__(self, design: Design, section: str) -> None:
        self._design, self._section = design, section
        self.machine, self.is_asked_for = design.machine, design.is_asked_for

    def holds_any(self) -> bool:
        """Whether the user has set any key of the law."""
        return any(name.startswith(f"{self._section}.") for name in self._design.fixed)

    def is_collective(self) -> bool:
        """Whether the user has switched individual pitch off."""
        return "ipc.harmonics" in self._design.fixed and not self._design.table("ipc.harmonics").size

    def back_off_early(self, stations: Sequence[Station], apply: Callable[[float], None]) -> None:
        """As `back_off`, for a loop that shares its actuator with one that is closed later and must not go short."""
        self._design.back_off(stations, apply, SPARE_MARGIN)

    def drive_train_mode(self) -> modes.Mode | None:
        return modes.drive_train(self._design)

    def dashpot(self, station: Station, plane: str, actuator: str, added_damping: float) -> complex:
        """Return the gain from the tower's acceleration to the actuator that damps its mode in that plane."""
        return modes.ideal_tower_law(station.plant, getattr(self.machine, plane), plane, actuator, added_damping)

    def tower_observer(self, station: Station) -> System:
        return tower_motion.model(self._design, station.wind)

    def unloaded(self, wind: float, pitch: float) -> Station | None:
        """Return where a rotor without torque settles, if it turns."""
        speeds = np.linspace(0.5, 25, 99) * wind / self.machine.radius
        driven = np.flatnonzero(bem.solve(self.machine, wind, speeds, pitch).torque > 0)
        return self._design.station_at(Point(wind, float(speeds[driven[-1]]), pitch), None) if len(driven) else None


class LawTuner:
    transfer = staticmethod(system.transfer)
    series = staticmethod(system.series)
    gain_at = staticmethod(system.gain_at)

    def __init__(self, design: Design, section: str) -> None:
        self._design, self._section = design, section
        self.laws, self.inner = design.laws, Inner(design, section)
        self.fore_aft_frequency = design.machine.fore_aft.frequency
        self.side_frequency = design.machine.side.frequency
        self.stations, self.above_rated = design.stations, design.above_rated
        self.rated_wind, self.rated_speed, self.rated_torque = (
            design.rated_wind,
            design.rated_speed,
            design.rated_torque,
        )

    def _name(self, key: str) -> str:
        name = key_of(given := key if "." in key else f"{self._section}.{key}")
        if name not in KEYS:
            check_each({name: 0})  # which names the nearest
        if (suffix := KEYS[name].field.suffix) and name == given:
            raise InputError(f'values here are in SI, so write "{key.removesuffix(suffix)}" for "{key}"')
        return name

    def _known(self, key: str) -> str:
        if (name := self._name(key)) not in self._design.values:
            raise InputError(f"{name} has no value yet. Give it a default, put it first, or set TUNE_LAST = True")
        return name

    def __getitem__(self, key: str) -> float:
        return self._design[self._known(key)]

    def at(self, key: str, station: Station) -> float:
        if not station.is_above_rated:
            return self[key]  # the controller holds a table's first entry there
        return self._design.at(self._known(key), station)

    def choice(self, key: str) -> str:
        return str(self._design.values[self._known(key)])

    def is_held(self, key: str) -> bool:
        return self._name(key) in self._design.fixed

    def put(self, key: str, value: ArrayLike) -> None:
        self._design.put(self._name(key), value)

    def put_at(self, key: str, station: Station, value: float) -> None:
        if not station.is_above_rated:
            raise InputError("put_at needs a station of d.above_rated")
        self._design.put_at(self._name(key), station, value)

    def back_off(self, stations: Sequence[Station], apply: Callable[[float], None]) -> None:
        self._design.back_off(stations, apply)

    def parallel(self, *systems: System) -> System:
        return system.parallel(systems)

    def closed(self, station: Station) -> System:
        return self._design.closed(station, *self._design.laws)


def with_speed_filter(design: Design, law: System) -> System:
    """The plant has no `filtered_speed`, so a law that reads it gets the filter ahead of it."""
    if "filtered_speed" not in law.inputs:
        return law
    return system.parallel([system.series(speed_filter.model(design), law)])


def view(design: Design, section: str) -> Any:
    return LawTuner(design, section)
