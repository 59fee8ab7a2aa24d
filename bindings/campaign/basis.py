"""The design basis of one turbine: its class, its operating range, and its sea."""

import math
from dataclasses import dataclass

import numpy as np

from rotorloop.simulation import wind as winds
from rotorloop.simulation.lifetime import Site
from rotorloop.turbine import classes, operation
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.operation import Optimum

Waves = tuple[float, float]  # significant height and peak period


@dataclass(frozen=True)
class SeaStates:
    """Waves over the wind."""

    winds: tuple[float, ...]
    heights: tuple[float, ...]
    periods: tuple[float, ...]

    def at(self, wind: float) -> Waves:
        height, period = (
            round(float(np.interp(wind, self.winds, values)), 3) for values in (self.heights, self.periods)
        )
        return height, period


@dataclass(frozen=True)
class Basis:
    """In SI. `seas` may hold the states "normal", "severe", "one_year" and "fifty_year"."""

    machine: Machine
    best: Optimum
    wind_class: str
    category: str
    site: Site
    rated_power: float
    rated_speed: float
    rated_wind: float
    cut_in: float
    cut_out: float
    pitch_rate: float
    shear: float
    heading: float
    upflow: float
    seas: dict[str, SeaStates]

    @property
    def reference_wind(self) -> float:
        return classes.REFERENCE_WIND[self.wind_class]

    def normal_sigma(self, wind: float) -> float:
        return winds.deviation(wind, self.category)

    def extreme_sigma(self, wind: float) -> float:
        return winds.extreme_deviation(wind, self.category, self.reference_wind)

    def running_at(self, wind: float) -> tuple[float, float]:
        """Return the steady speed and pitch, from which every controller starts."""
        speed = min(self.best.tip_speed_ratio * wind / self.machine.radius, self.rated_speed)
        torque = rated_torque(self.machine, self.rated_power, self.rated_speed)
        return round(speed, 5), round(
            float(operation.pitch_for_torque(self.machine, wind, speed, torque, self.best.pitch)), 5
        )


def rated_torque(machine: Machine, power: float, speed: float) -> float:
    train = machine.drive_train
    return power / (train.generator_efficiency * train.gearbox_efficiency * speed)


def rated_wind(machine: Machine, best: Optimum, power: float, speed: float) -> float:
    """Return it to a tenth, or NaN where no wind gives that power."""
    wind = float(operation.wind_for_torque(machine, speed, best.pitch, rated_torque(machine, power, speed))[0])
    return round(wind, 1) if math.isfinite(wind) else wind
