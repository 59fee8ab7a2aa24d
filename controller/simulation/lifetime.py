"""From the figures of single cases to those of a turbine's life at a site."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.simulation import figures

Figures = Mapping[str, float]
HOURS_A_YEAR = 8766
# The power mean by which runs combine: damage adds, and so do energy, travel and variance. A peak is the largest.
ORDERS: dict[str, float] = {
    **{name: exponent for name, (_, exponent) in figures.FATIGUE.items()},
    "power_mean": 1,
    "pitch_travel": 1,
    "pitch_rate_rms": 2,
    "speed_std": 2,
    **dict.fromkeys(("speed_max", "blade_max", "tower_fa_max"), math.inf),
}
NEEDED = tuple(ORDERS)
CASE_UNITS = {**figures.UNITS, "pitch_travel": "deg/s"}
UNITS = {
    **dict.fromkeys(figures.FATIGUE, "kN m"),
    "annual_energy": "MWh",
    "annual_pitch_travel": "deg",
    **{name: CASE_UNITS[name] for name, order in ORDERS.items() if order > 1 and name not in figures.FATIGUE},
}


@dataclass(frozen=True)
class Site:
    """A Weibull distribution of the mean wind at the hub. A shape of 2 makes it Rayleigh's."""

    mean_wind: float
    weibull_shape: float

    def shares(self, winds: Sequence[float]) -> Array:
        """Return the share of all time in each wind's bin. Bins meet halfway, and the outer two are symmetric."""
        v = np.array(winds)
        first, last = np.diff(v)[[0, -1]] if len(v) > 1 else (2.0, 2.0)
        return self.between(np.r_[max(v[0] - first / 2, 0), (v[:-1] + v[1:]) / 2, v[-1] + last / 2])

    def between(self, edges: Array) -> Array:
        """Return the share of all time between each wind and the next."""
        scale = self.mean_wind / math.gamma(1 + 1 / self.weibull_shape)
        return np.asarray(-np.diff(np.exp(-((edges / scale) ** self.weibull_shape))))


def combine(runs: Sequence[Figures], name: str, weights: Array) -> float:
    """Return a figure over runs that each stand for a share of the time. One that ORDERS lacks is a plain sum."""
    values, order = np.array([run[name] for run in runs]), ORDERS.get(name, 1)
    return float(values.max() if order == math.inf else (weights @ values**order) ** (1 / order))


def over_seeds(runs: Sequence[Figures]) -> dict[str, float]:
    """Return the figures of one wind, with each seed standing for an equal time."""
    return {name: combine(runs, name, np.full(len(runs), 1 / len(runs))) for name in ORDERS}


def yearly(power: float, pitch_travel: float) -> dict[str, float]:
    return {"annual_energy": power * HOURS_A_YEAR / 1000, "annual_pitch_travel": pitch_travel * HOURS_A_YEAR * 3600}


def over_life(by_wind: Sequence[Figures], shares: Array) -> dict[str, float]:
    """Time outside the bins adds no damage, energy or travel, and is left out of the root-mean-square figures."""
    within = shares / (shares.sum() or 1)
    life = {name: combine(by_wind, name, within if ORDERS[name] == 2 else shares) for name in ORDERS}
    life |= yearly(life["power_mean"], life["pitch_travel"])
    return {name: life[name] for name in UNITS}
