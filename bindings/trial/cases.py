"""The runs of a trial: steps of the wind, gusts, and turbulence, from light wind to cut-out."""

from dataclasses import astuple, replace
from typing import NamedTuple, cast

from rotorloop.bindings.hosts import builtin, undisturbed
from rotorloop.bindings.hosts.run import Run
from rotorloop.bindings.hosts.scenario import Scenario
from rotorloop.parameters.schema import KEYS
from rotorloop.parameters.values import Parameters
from rotorloop.review.as_filed import AsFiled
from rotorloop.simulation.gusts import Gust
from rotorloop.simulation.wind import normal_deviation
from rotorloop.tuning.floating_gains import design_sea
from rotorloop.turbine.sea import Sea

BEFORE = 40.0  # s ahead of a step or a gust
SETTLING, SETTLING_AFLOAT = 160.0, 400.0  # s after a step
TURBULENCE, TURBULENCE_AFLOAT, GUST = 400.0, 800.0, 50.0  # s
FIRST_SEED = 9001  # far from those that a user checks the result on


class Case(NamedTuple):
    words: str  # such as "after a step to 14.0 m/s"
    wind: float  # at the end
    scenario: Scenario

    @property
    def is_step(self) -> bool:
        return bool(self.scenario.gust and self.scenario.gust.kind == "step")


def _scenario(d: AsFiled, wind: float, seconds: float, gust: Gust | None = None, seed: int = 0) -> Scenario:
    """With a `seed` the wind is turbulent, and the design sea runs."""
    start = d.steady(wind)[0]
    sea = astuple(design_sea(d)) if seed and d.machine.wave_loads else None
    return Scenario(wind, seconds, start.speed, start.pitch, _sigma(d, wind) * bool(seed), seed, gust=gust, sea=sea)


def _sigma(d: AsFiled, wind: float) -> float:
    return normal_deviation(wind, d.roughest_turbulence)


def cases(d: AsFiled) -> list[Case]:
    afloat, top = d.machine.platform, min(d["supervisor.cut_out_wind"], 3 * d.rated_wind)
    takeover = max(d.pitching_wind(), d.rated_wind)
    light, near = 0.7 * d.rated_wind, min(takeover + 1.5, top)
    middle, found = 0.5 * (near + top), []
    lightest, nearest = min(d["supervisor.cut_in_wind"] + 2, light), min(takeover + 0.5, top)
    for wind, rise in ((lightest, 0.5), (light, 1.0), (nearest, -1.0), (near, 1.0), (middle, 2.0), (top, 2.0)):
        step, seconds = Gust("step", 1, BEFORE, 0, rise=rise), BEFORE + (SETTLING_AFLOAT if afloat else SETTLING)
        found.append(Case(f"after a step to {wind:.1f} m/s", wind, _scenario(d, wind - rise, seconds, step)))
    for wind in (near, middle):
        gust = Gust("eog", 1, BEFORE, _sigma(d, wind), d["tuning.reference_wind"])
        found.append(Case(f"in an operating gust at {wind:.1f} m/s", wind, _scenario(d, wind, BEFORE + GUST, gust)))
    for seed, wind in enumerate((light, near, middle, top), FIRST_SEED):
        scenario = _scenario(d, wind, TURBULENCE_AFLOAT if afloat else TURBULENCE, seed=seed)
        waves = f" and waves of {scenario.sea[0]:g} m" if scenario.sea else ""
        found.append(Case(f"in turbulence at {wind:.1f} m/s{waves}", wind, scenario))
    return found


def in_usual_sea(case: Case) -> Case | None:
    """Return the case in the default design sea, if its own is rougher."""
    usual = Sea(*(cast(float, KEYS[f"tuning.wave_{name}"].field.default) for name in ("height", "period")))
    if not case.scenario.sea or case.scenario.sea[0] <= usual.height:
        return None
    return case._replace(scenario=replace(case.scenario, sea=astuple(usual)))


def run(case: Case, d: AsFiled, parameters: Parameters) -> Run:
    """Run at the longest step that was tuned for. Raises `builtin.DivergedError` where the plant diverges."""
    actuator = parameters["actuator.frequency_hz"], parameters["actuator.damping"]
    quiet = undisturbed.parameters(parameters)
    step, follows_rate = parameters["actuator.longest_step"], parameters["actuator.follows_rate"]
    return builtin.play(case.scenario, d.machine, quiet, None, step, actuator, follows_rate=follows_rate)
