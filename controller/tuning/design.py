"""The values chosen so far, and the linear closed loops on which each further choice is checked."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rotorloop.blocks.declare import Array, Vector
from rotorloop.files import InputError
from rotorloop.linear.feedback import Feedback
from rotorloop.linear.system import System, close, parallel, series, transfer
from rotorloop.parameters.schema import KEYS, Value, key_of
from rotorloop.turbine import bem, linear, ports
from rotorloop.turbine.classes import REFERENCE_INTENSITY
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.operation import Optimum, Point, optimum

SHORTEST_STEP = 0.001  # s; a shorter one changes no margin


@dataclass(frozen=True)
class Station:
    """An operating point. Above rated, `entry` is its place in the gain tables; below rated it is None."""

    point: Point
    entry: int | None
    feedback: Feedback
    trial: Mapping[str, float] = field(default_factory=dict)  # values that stand in for the tables' entries

    @property
    def wind(self) -> float:
        return self.point.wind

    @property
    def rotor_speed(self) -> float:
        return self.point.speed

    @property
    def pitch(self) -> float:
        return self.point.pitch

    @property
    def is_above_rated(self) -> bool:
        return self.entry is not None

    @property
    def plant(self) -> System:
        return self.feedback.plant


Law = Callable[["Design", Station], System | None]


class Design:
    """Values pass in and out in SI, by their keys less any unit. What the user has set is never overwritten.

    `values` and `fixed` are as in the file.
    """

    def __init__(self, machine: Machine, fixed: Mapping[str, Value]) -> None:
        self.machine = machine
        self.fixed = frozenset(fixed)
        self.values: dict[str, Value] = {n: k.field.default for n, k in KEYS.items() if k.field.default is not None}
        self.values |= fixed
        self.stations: list[Station] = []
        self.laws: dict[str, Law] = {}
        self.remarks: list[str] = []
        self.rated_wind = math.nan
        self.delay = self["actuator.longest_step"] / 2  # from a measurement to its effect: a demand is held for a step
        self._prompt: dict[Point, Feedback] = {}

    def put(self, name: str, value: ArrayLike) -> None:
        declared = KEYS[name := key_of(name)].field
        if name in self.fixed:
            return
        if isinstance(value, str):
            self.values[name] = value
        elif declared.kind is bool:
            self.values[name] = bool(value)
        else:
            rounded = tuple(float(f"{x / declared.scale:.6g}") for x in np.ravel(value))
            self.values[name] = rounded if declared.kind is Vector else rounded[0]

    def switch_off(self, name: str) -> None:
        if name not in self.fixed:
            self.values[name] = False

    def is_asked_for(self, section: str) -> bool:
        """Whether the user has switched a section on. Its key alone does not tell, since that defaults to true."""
        return f"{section}.enabled" in self.fixed and bool(self[f"{section}.enabled"])

    @cached_property
    def optimum(self) -> Optimum:
        return optimum(self.machine, self["actuator.min_angle"])

    @cached_property
    def rated_flow(self) -> bem.Flow:
        """The rotor's loads at rated wind, once the operating curve has found it."""
        return bem.solve(self.machine, self.rated_wind, self.rated_speed, self.optimum.pitch)

    def __getitem__(self, name: str) -> float:
        return float(self.table(name)[0])

    def table(self, name: str) -> Array:
        name = key_of(name)
        return np.asarray(np.array(self.values[name], float, ndmin=1) * KEYS[name].field.scale)

    def along(self, name: str, axis: str) -> Array:
        """Return a table with one value for each of the axis's."""
        values, length = self.table(name), len(self.table(axis))
        if len(values) not in (1, length):
            name, axis = key_of(name), key_of(axis)
            raise InputError(f"{name} has {len(values)} values, but needs one, or {length} to match {axis}")
        return np.broadcast_to(values, length)

    def at(self, name: str, station: Station) -> float:
        if (name := key_of(name)) in station.trial:
            return station.trial[name]
        return float(self.along(name, "schedule.pitch")[station.entry])

    def put_at(self, name: str, station: Station, value: float) -> None:
        values = (
            self.along(name, "schedule.pitch").copy()
            if key_of(name) in self.values
            else 0 * self.table("schedule.pitch")
        )
        values[station.entry] = value
        self.put(name, values)

    @property
    def rated_speed(self) -> float:
        return self["turbine.rated_speed"]

    def speed_at(self, wind: ArrayLike) -> Array:
        """Return the rotor's steady speed: that of the best tip-speed ratio, from the least speed to the rated one."""
        best = self.optimum.tip_speed_ratio * np.asarray(wind) / self.machine.radius
        return np.asarray(np.clip(best, self["torque.min_speed"], self.rated_speed))

    @property
    def rated_torque(self) -> float:
        """On the generator's side."""
        shaft_power = self["turbine.rated_power"] / self["turbine.generator_efficiency"]
        return shaft_power / (self.rated_speed * self["turbine.gear_ratio"])

    @property
    def gearing(self) -> float:
        """The rotor's torque for each unit of the generator's."""
        return self["turbine.gear_ratio"] / self["turbine.gearbox_efficiency"]

    @property
    def above_rated(self) -> list[Station]:
        return [station for station in self.stations if station.entry is not None]

    @property
    def roughest_turbulence(self) -> float:
        """The intensity at 15 m/s in which nothing may trip."""
        return max(self["tuning.reference_turbulence"], REFERENCE_INTENSITY["A"])

    def actuators(self, point: Point, delay: float | None = None) -> System:
        """From the demands to the blades' pitch and the generator's torque."""
        frequency, damping, delay = self["actuator.frequency"], self["actuator.damping"], delay or self.delay
        lag = np.polymul([1 / frequency**2, 2 * damping / frequency, 1], [delay, 1]).tolist()
        lead = [2 * damping / frequency, 1] if self["actuator.follows_rate"] else [1]
        pitch = [transfer(lead, lag, name, name) for name in ports.PITCH]
        drives, order = parallel([*pitch, transfer([1], [delay, 1], "torque", "torque")]), len(lag) - 1
        # The pitch actuators turn with the blades, which couples the states of the cos and sin ones.
        cosine, sine = np.arange(order, 2 * order), np.arange(2 * order, 3 * order)
        drives.a[cosine, sine], drives.a[sine, cosine] = -point.speed, point.speed
        return drives

    def station_at(self, point: Point, entry: int | None, delay: float | None = None) -> Station:
        plant = series(self.actuators(point, delay), linear.linearise(self.machine, point))
        return Station(point, entry, Feedback(plant, [3 * point.speed, 6 * point.speed]))

    def prompt(self, station: Station) -> Station:
        """Return the station under a host with a very short step, where a lead for the longest one is too much."""
        if station.point not in self._prompt:
            self._prompt[station.point] = self.station_at(station.point, station.entry, SHORTEST_STEP / 2).feedback
        return replace(station, feedback=self._prompt[station.point])

    def add_station(self, point: Point, entry: int | None) -> None:
        self.stations.append(self.station_at(point, entry))

    def laws_at(self, station: Station) -> dict[str, System]:
        return {name: system for name, law in self.laws.items() if (system := law(self, station))}

    def closed(self, station: Station, *names: str) -> System:
        """Return the plant with these laws closed around it."""
        return close(station.feedback.plant, [law for name, law in self.laws_at(station).items() if name in names])

    def margins(self, station: Station) -> dict[str, float]:
        """Return each loop's modulus margin, all zero where the closed loop is unstable."""
        return station.feedback.margins_or_zeros(self.laws_at(station))

    def back_off(self, stations: Sequence[Station], apply: Callable[[float], None], spare: float = 0.0) -> None:
        """Call `apply` with the largest scale up to 1 at which every loop keeps the margin that is asked for.

        A loop that lacks it even at a small scale, as one that the user has set may, need only keep most of its own.
        `spare` is margin to leave for the loops that are closed later.
        """
        goal, low, high = min(self["tuning.modulus_margin"] + spare, 0.9), 0.02, 1.0

        def margins(scale: float) -> list[float]:
            apply(scale)
            return [margin for station in stations for margin in self.margins(station).values()]

        if min(margins(high), default=goal) >= goal:
            return
        needed = [goal if margin >= goal or margin == 0 else 0.95 * margin for margin in margins(low)]
        for _ in range(6):
            middle = 0.5 * (low + high)
            holds = all(margin >= least for margin, least in zip(margins(middle), needed, strict=False))
            low, high = (middle, high) if holds else (low, middle)
        apply(low)
