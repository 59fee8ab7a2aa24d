"""The search as `tune` uses it: once, with its choices kept for any later design."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from rotorloop.bindings.hosts.builtin import DivergedError
from rotorloop.bindings.life import present
from rotorloop.bindings.life.present import PresentLimit
from rotorloop.bindings.life.runs import Runs
from rotorloop.bindings.life.search import Search, weights_of
from rotorloop.parameters.values import Parameters, check_each
from rotorloop.tuning import laws
from rotorloop.tuning.design import Design
from rotorloop.tuning.levers import THRUST, Choices, Levers
from rotorloop.turbine.turbine import Turbine, machine_of, source_of

BROAD_FILTER = 1.2


@dataclass(frozen=True)
class Life:
    levers: Levers
    search: Search
    limit: PresentLimit | None
    choices: Choices

    @property
    def floor(self) -> float | None:
        return self.limit.share if self.limit else None

    def applied(self, d: Design) -> Design:
        chosen = (self.levers if d is self.levers.design else Levers(d)).pulled(self.choices)
        chosen.remarks += self._remarks(chosen)
        return chosen

    def _remarks(self, d: Design) -> list[str]:
        mean, shape, turbulence = (d[f"tuning.{key}"] for key in ("mean_wind", "weibull_shape", "site_turbulence"))
        site = f"a mean wind of {mean:g} m/s, a Weibull shape of {shape:g} and a turbulence of {turbulence:g} at 15 m/s"
        told = [f"Tuned for a life in {site} (--site, --class):", *(f"  {x}" for x in self.levers.words(self.choices))]
        if self.limit and THRUST in self.choices:
            share, source = self.limit
            aim = f"Its aim at each wind was the power of shaving to {share:.0%} (tuning.energy_weight)"
            told.append(f"{aim}, {source}.")
        return told


def hindrance(turbine: Turbine, settings: Mapping[str, object]) -> str:
    """Return why there can be no search, or nothing."""
    machine = machine_of(turbine)
    held = check_each(machine.stated) | check_each(settings)
    reasons = {
        "a data sheet gives only a stand-in for the loads": str(source_of(turbine)).lower().endswith(".toml"),
        "the search does not guard a platform's motion": machine.floating or machine.platform,
        "the blades do not pitch": held.get("fixed_pitch.enabled"),
        "a law of your own is on": any(held.get(f"{law.name}.enabled", True) for law in laws.users()),
        "tuning.site_seeds is 0": held.get("tuning.site_seeds") == 0,
    }
    return next((reason for reason, holds in reasons.items() if holds), "")


def first_settings(turbine: Turbine) -> dict[str, object]:
    """What a design for the whole life starts from.

    The fore-aft damper's narrow filter keeps waves out, but moves the tower's peak down more than it damps it. A broad
    one costs a little of the speed loop's gain, and saves fatigue in every wind.
    """
    return {} if machine_of(turbine).wave_loads else {"fore_aft_damper.damping": BROAD_FILTER}


def search(turbine: Turbine, d: Design, progress: Callable[[float], object]) -> Life | str:
    """Return what was found, or else why nothing was."""
    if not all(station.feedback.is_stable(d.laws_at(station)) for station in d.stations):
        return "the linear model is unstable"
    levers = Levers(d)
    try:
        found = Search(Runs(d), levers.levers, lambda choices: Parameters(levers.pulled(choices).values))
    except DivergedError:
        return "the plant diverges"
    limit = None if "tuning.energy_weight" in d.fixed else present.thrust_limit(turbine, d)
    start = Life(levers, found, limit, found.start)
    return replace(start, choices=found.best(weights_of(d), start.floor, progress=progress))
