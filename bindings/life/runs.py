"""Ten minutes of the site's turbulence at winds from cut-in to cut-out, and their figures over a life."""

import math
import os
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotorloop.bindings.hosts import builtin, undisturbed
from rotorloop.bindings.hosts.scenario import Scenario
from rotorloop.parameters.values import Parameters
from rotorloop.simulation import figures, lifetime
from rotorloop.simulation.wind import normal_deviation
from rotorloop.tuning.design import Design
from rotorloop.tuning.floating_gains import design_sea
from rotorloop.tuning.optimiser import REFERENCE_WIND

WINDS = (0.48, 0.7, 0.88, 1.06, 1.4, 1.85)  # over the rated one
SECONDS = 660.0
TUNING_SEED, CHECKING_SEED = 7001, 8001  # far from those that a user checks the result on
MOST_THREADS = 8
NAMES = (*figures.FATIGUE, "power_mean", "pitch_travel", "bearing_wear", "speed_std")
Figures = Mapping[str, float]


class Foreign(NamedTuple):
    """Another controller."""

    library: Path
    file: Path


def _threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MOST_THREADS)


class Runs:
    """Every controller meets the same winds and waves, so that small differences between them show."""

    def __init__(self, d: Design, first_seed: int = TUNING_SEED) -> None:
        self.design, self.seeds = d, max(int(d["tuning.site_seeds"]), 1)
        winds = np.clip(np.array(WINDS) * d.rated_wind, d["supervisor.cut_in_wind"], d["supervisor.cut_out_wind"])
        self.winds = sorted({round(float(wind), 1) for wind in winds})
        self.shares = lifetime.Site(d["tuning.mean_wind"], d["tuning.weibull_shape"]).shares(self.winds)
        own, sea = Parameters(d.values), astuple(design_sea(d)) if d.machine.wave_loads else None
        self._scenarios = {}
        for place, wind in enumerate(self.winds):
            start, sigma = (
                builtin.steady_point(d.machine, wind, own),
                normal_deviation(wind, d["tuning.site_turbulence"]),
            )
            for n in range(self.seeds):
                seed = first_seed + place + n * len(WINDS)
                self._scenarios[wind, n] = Scenario(wind, SECONDS, start.speed, start.pitch, sigma, seed, sea=sea)
        with ThreadPoolExecutor(_threads()) as pool:
            made = pool.map(lambda scenario: builtin.weather_of(d.machine, scenario), self._scenarios.values())
            self._weather = dict(zip(self._scenarios, made, strict=True))

    def _run(self, controller: Parameters | Foreign, wind: float, n: int) -> Figures:
        d, (library, given) = self.design, controller if isinstance(controller, Foreign) else (None, controller)
        run = builtin.play(
            self._scenarios[wind, n], d.machine, given, library, d["actuator.longest_step"],
            (d["actuator.frequency"] / (2 * math.pi), d["actuator.damping"]),
            follows_rate=bool(d["actuator.follows_rate"]), weather=self._weather[wind, n], coarse=True,
        )  # fmt: skip
        kept = figures.counted(run.series)
        # What the rotor has stored by the end is energy too, and would drown the differences that matter here.
        first, last = kept["RotSpeed"][[0, -1]] * math.pi / 30
        efficiency = d["turbine.generator_efficiency"] * d["turbine.gearbox_efficiency"]
        stored = 0.5e-3 * d.machine.inertia * (last**2 - first**2) * efficiency / np.ptp(kept["Time"])
        return run.figures | figures.wear(kept) | {"power_mean": float(kept["GenPwr"].mean() + stored)}

    def at(self, controller: Parameters | Foreign, winds: Sequence[float]) -> list[Figures]:
        """Return the figures at each of these winds. Raises `builtin.DivergedError` where the plant diverges."""
        if isinstance(controller, Parameters):
            # One false start for a gust would outweigh what a lever does to a run.
            controller = undisturbed.parameters(controller).replace({"faults.enabled": False, "events.enabled": False})
        with ThreadPoolExecutor(_threads()) as pool:
            runs = [[pool.submit(self._run, controller, wind, n) for n in range(self.seeds)] for wind in winds]
        alike = np.full(self.seeds, 1 / self.seeds)
        return [{name: lifetime.combine([r.result() for r in seeds], name, alike) for name in NAMES} for seeds in runs]

    def life(self, by_wind: Sequence[Figures]) -> Figures:
        """The speed's deviation is that at the wind which the loops are tuned for. The trial sees to its peaks."""
        usual = int(np.argmin(np.abs(np.array(self.winds) - REFERENCE_WIND * self.design.rated_wind)))
        whole = {name: lifetime.combine(by_wind, name, self.shares) for name in NAMES}
        return whole | {"speed_std": by_wind[usual]["speed_std"]}
