"""Tong, Control of Large Offshore Wind Turbines, ch. 3: extremum seeking from a gain 64% too high, in his three winds.

Each scheme is tuned for the wind's turbulence, as his are. The power counts once the gain has settled, over that with
the wrong gain in the same wind. The turbine is on land: his waves hardly reach the power.
"""

from functools import cache

import numpy as np
from plain import tune
from spread import spread

from rotorloop import Turbine
from rotorloop.bindings.hosts import builtin
from rotorloop.bindings.hosts.scenario import Scenario
from rotorloop.simulation import wind as winds
from rotorloop.simulation.waves import CALM
from rotorloop.tuning import esc, operating_curve, speed_filter
from rotorloop.tuning.design import Design
from rotorloop.turbine.turbine import machine_of
from tests.support import between, reference_turbine, wind_history

SCHEMES = {"conventional": "conventional", "sample_hold": "sample-and-hold", "minimal": "minimal"}
WRONG, SEEDS = 1.64, (11, 12, 13)
SECONDS, COUNTED = 8400, 2400
CALMEST, CLASS_B = 0.01, 0.14  # values of tuning.site_turbulence


@cache
def _tuned(name):
    turbine = Turbine.nrel5mw() if name == "5mw" else reference_turbine(name)
    return turbine, tune(turbine)


@cache
def _search(name, scheme, turbulence):
    """Return the section [esc]. Only the stages that it rests on are run again."""
    turbine, tuned = _tuned(name)
    ratings = {key: tuned[key] for key in ("turbine.rated_power", "turbine.rated_speed_rpm")}
    asked = {"esc.enabled": True, "esc.scheme": scheme, "tuning.site_turbulence": turbulence}
    d = Design(machine_of(turbine), ratings | asked)
    for stage in (operating_curve, speed_filter, esc):
        stage.tune(d)
    return {key: value for key, value in d.values.items() if key.startswith("esc.")}


class Wind:
    """One wind on one turbine, and the power of its last part with the best and the wrong gain."""

    def __init__(self, name, mean, sigma, seed=0, seconds=SECONDS, steps=None):
        self.name, self.seconds, (turbine, self.tuned) = name, seconds, _tuned(name)
        self.machine, self.mean = machine_of(turbine), mean
        self.field = builtin.weather_of(self.machine, Scenario(mean, seconds, 0, 0, sigma, seed))[0]
        if steps:
            rise = wind_history(*steps).speed[: len(self.field.speed)]
            self.field = winds.Field(self.field.speed + rise, self.field.direction)
        self.best, self.wrong = (self.power(factor, {}, skipped=seconds - COUNTED - 120) for factor in (1, WRONG))

    def power(self, factor, search, skipped=0):
        parameters = self.tuned.replace(search | {"torque.gain": factor * self.tuned["torque.gain"]})
        first = min(round(skipped / winds.STEP), len(self.field.speed) - 1)
        weather, seconds = (winds.Field(self.field.speed[first:], self.field.direction), CALM), self.seconds - skipped
        start = builtin.steady_point(self.machine, self.mean, parameters)
        scenario = Scenario(self.mean, seconds, start.speed, start.pitch)
        run = builtin.play(scenario, self.machine, parameters, None, 0.05, (1.0, 0.7), weather=weather, coarse=True)
        return between(run, "GenPwr", seconds - COUNTED).mean()

    def won(self, scheme, turbulence):
        return self.power(WRONG, _search(self.name, scheme, turbulence)) / self.wrong - 1

    def kept(self, scheme, turbulence):
        return self.power(1, _search(self.name, scheme, turbulence)) / self.best - 1


def _percent(values):
    return spread(values, "+.1%")


def _calm_rows():
    times = np.repeat(np.arange(0, 4801, 600), 2)[1:] + np.tile([0, -1], 9)[:-1]
    steps = times, np.resize([-1, -1, 1, 1], len(times))
    for what, theirs, wind in (
        ("a steady 8 m/s", "+4.15%", Wind("5mw", 8, 0, seconds=4800)),
        ("steps of 7 and 9 m/s with 2% turbulence", "+4.4%", Wind("5mw", 8, 0.16, SEEDS[0], 4800, steps)),
    ):
        found = _percent([wind.won(scheme, CALMEST) for scheme in SCHEMES])
        yield (
            f"Power won by the three schemes in {what}",
            theirs,
            found,
            f"The best gain wins {wind.best / wind.wrong - 1:.1%}",
        )


def _turbulent_rows():
    found = [Wind("5mw", 7, 0.15 * 7, seed) for seed in SEEDS]
    stated = 0.15 * 7 / winds.normal_deviation(7, 1.0)
    most = f"The best gain wins {spread([wind.best / wind.wrong - 1 for wind in found], '.1%')}"
    slower = "Ours counts from 6,000 s on, and his settle in 2,000 to 4,200: a lagging wake calls for a slower swing"
    for (scheme, name), theirs, why in zip(
        SCHEMES.items(), ("+4.95%", "+4.95%", "+4.59%"), (most, slower, ""), strict=True
    ):
        yield f"At 7 m/s with 15%: {name}", theirs, _percent([wind.won(scheme, stated) for wind in found]), why
    yield (
        "The conventional one from the best gain, against staying there", "About the same",
        _percent([wind.kept("conventional", stated) for wind in found]), "The swing's own cost, and the gain's wander",
    )  # fmt: skip


def _other_rows():
    found = [Wind(name, mean, winds.deviation(mean, "B"), 14) for name, mean in (("5mw", 6), ("5mw", 9), ("15mw", 7))]
    most = f"The best gain wins {spread([wind.best / wind.wrong - 1 for wind in found], '.1%')}"
    what = "The conventional one in class B: at 6 and 9 m/s, and on the IEA 15 MW at 7"
    yield what, "Not tried", _percent([wind.won("conventional", CLASS_B) for wind in found]), most
    yield "The same from the best gain", "Not tried", _percent([w.kept("conventional", CLASS_B) for w in found]), ""


def rows():
    return [*_calm_rows(), *_turbulent_rows(), *_other_rows()]
