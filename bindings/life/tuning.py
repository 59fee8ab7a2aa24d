"""The search as `tune` uses it: once, with its choices kept for any later design."""

from collections.abc import Callable
from dataclasses import dataclass

from rotorloop.bindings.hosts.builtin import DivergedError
from rotorloop.bindings.life import present
from rotorloop.bindings.life.present import PresentLimit
from rotorloop.bindings.life.runs import Runs
from rotorloop.bindings.life.search import Search, weights_of
from rotorloop.parameters.values import Parameters
from rotorloop.tuning import laws
from rotorloop.tuning.design import Design
from rotorloop.tuning.levers import THRUST, Choices, Levers
from rotorloop.turbine.turbine import Turbine, source_of


@dataclass(frozen=True)
class Life:
    levers: Levers
    search: Search
    limit: PresentLimit | None
    choices: Choices

    @property
    def floor(self) -> float | None:
        return self.limit.share if self.limit else None

    @property
    def settings(self) -> dict[str, object]:
        """What must be known before the loops are designed: a floater's gains depend on where they take over."""
        afloat = self.levers.design.machine.platform and THRUST in self.choices
        return {"tuning.thrust_limit": self.choices[THRUST]} if afloat else {}

    def applied(self, d: Design) -> Design:
        chosen = (self.levers if d is self.levers.design else Levers(d)).pulled(self.choices)
        chosen.remarks += self._remarks(chosen)
        return chosen

    def _remarks(self, d: Design) -> list[str]:
        mean, shape, turbulence = (d[f"tuning.{key}"] for key in ("mean_wind", "weibull_shape", "site_turbulence"))
        site = f"a mean wind of {mean:g} m/s, a Weibull shape of {shape:g} and a turbulence of {turbulence:g} at 15 m/s"
        told = [f"Tuned for a life in {site} (--site, --class):", *(f"  {x}" for x in self.levers.words(self.choices))]
        if self.limit and THRUST in self.choices:
            share, file = self.limit
            source = f"as in {file}" if file else "as is usual"
            kept = f"Each wind keeps the power that shaving to {share:.0%} leaves, {source}"
            told.append(f"{kept} (tuning.energy_weight).")
        return told


def _hindrance(turbine: Turbine, d: Design) -> str:
    if str(source_of(turbine)).lower().endswith(".toml"):
        return "a data sheet gives only a stand-in for the loads"
    if d["fixed_pitch.enabled"]:
        return "the blades do not pitch"
    if any(law.is_on(d) for law in laws.users()):
        return "a law of your own is on"
    if not d["tuning.site_seeds"]:
        return "tuning.site_seeds is 0"
    stable = all(station.feedback.is_stable(d.laws_at(station)) for station in d.stations)
    return "" if stable and not (d.machine.floating and not d.machine.platform) else "the linear model is not sound"


def search(turbine: Turbine, d: Design, progress: Callable[[float], object]) -> Life | str:
    """Return what was found, or else why there was no search."""
    if why := _hindrance(turbine, d):
        return why
    levers = Levers(d)
    try:
        found = Search(Runs(d), levers.levers, lambda choices: Parameters(levers.pulled(choices).values))
    except DivergedError:
        return "the plant diverges"
    limit = None if "tuning.energy_weight" in d.fixed else present.thrust_limit(turbine, d)
    choices = found.best(weights_of(d), limit.share if limit else None, progress=progress)
    return Life(levers, found, limit, choices)
