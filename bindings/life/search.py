"""The cost of a life, and a search that moves one lever at a time for as long as that cost falls."""

import math
from collections.abc import Callable, Mapping
from functools import partial

from rotorloop.bindings.hosts.builtin import DivergedError
from rotorloop.bindings.life.runs import Figures, Foreign, Runs
from rotorloop.parameters.values import Parameters
from rotorloop.tuning.design import Design
from rotorloop.tuning.levers import THRUST, Choices, Lever

SIDE_WEIGHT = SHAFT_WEIGHT = 0.1
SPEED_SHARE = (
    0.3  # the weight of speed is one of a single wind, and those above rated do about this share of the damage
)
LEAST_GAIN = 0.002  # of the cost; less is the seeds' doing
POWER_ALONE = 4.0  # the weight of energy for a lever that is set for nothing else
KNEE = (0.8, 1.3)  # the mean winds, over the rated one, in which peak shaving has a free hand
WALL = 20.0  # the cost of all power beyond `tuning.power_loss`
MOST_RISE = 1.02  # of the blades' fatigue at any one wind
Weights = Mapping[str, float]


def weights_of(d: Design) -> Weights:
    return {name: d[f"tuning.{name}_weight"] for name in ("energy", "wear", "tower", "hub", "speed")}


def cost(life: Figures, usual: Figures, weights: Weights) -> float:
    """Each weight is an exchange rate between percentages. Wear counts in shares of the `usual`, as it may vanish."""
    factors = {
        "blade_del": 1,
        "tower_fa_del": weights["tower"],
        **dict.fromkeys(("tilt_del", "yaw_del"), weights["hub"] / 2),
        "tower_ss_del": SIDE_WEIGHT,
        "shaft_torque_del": SHAFT_WEIGHT,
        "speed_std": SPEED_SHARE * weights["speed"],
        "power_mean": -weights["energy"],
    }
    wear = sum(life[name] / (usual[name] or 1) for name in ("pitch_travel", "bearing_wear")) / 2
    return sum(factor * math.log(max(life[name], 1e-9)) for name, factor in factors.items()) + weights["wear"] * wear


class Search:
    """`make` gives the controller for some choices. A wind is run again only for a lever that reaches it."""

    def __init__(
        self, runs: Runs, levers: Mapping[str, Lever], make: Callable[[Choices], Parameters | Foreign]
    ) -> None:
        self.runs, self.levers, self._make = runs, levers, make
        self.start = {name: lever.start for name, lever in levers.items()}
        self._known: dict[object, Figures] = {}
        self.usual = self.life(self.start)

    def _by_wind(self, choices: Choices, winds: list[float]) -> list[Figures]:
        def key(wind: float) -> object:
            share = wind / self.runs.design.rated_wind
            return wind, *(choices[name] for name, one in self.levers.items() if one.reach[0] <= share < one.reach[1])

        if new := [wind for wind in winds if key(wind) not in self._known]:
            self._known |= zip(map(key, new), self.runs.at(self._make(choices), new), strict=True)
        return [self._known[key(wind)] for wind in winds]

    def life(self, choices: Choices) -> Figures:
        return self.runs.life(self._by_wind(choices, self.runs.winds))

    def _excess(self, choices: Choices, floor: float | None) -> float:
        """Return by how much single winds are worse off than with no lever spending energy, which a life would hide.

        Near rated, only a thrust limit that the turbine has already, the `floor`, gives a power to hold on to.
        """
        d = self.runs.design
        winds = [wind for wind in self.runs.winds if floor or not KNEE[0] < wind / d.rated_wind < KNEE[1]]
        idle = {name: one.idle for name, one in self.levers.items() if one.idle is not None}
        plain, excess = {**choices, **idle, **({THRUST: floor} if floor else {})}, 0.0
        for ours, theirs in zip(self._by_wind(choices, winds), self._by_wind(plain, winds), strict=True):
            if theirs["power_mean"] > 0:
                excess += WALL * max(1 - ours["power_mean"] / theirs["power_mean"] - d["tuning.power_loss"], 0)
                excess += max(ours["blade_del"] / theirs["blade_del"] - MOST_RISE, 0)
        return excess

    def _moved(self, choices: Choices, name: str, cost_of: Callable[[Choices], float]) -> Choices:
        settings = self.levers[name].settings
        first, least = settings.index(choices[name]), cost_of(choices)
        for onward in (settings[first + 1 :], settings[:first][::-1]):
            for setting in onward:
                if not (tried := cost_of({**choices, name: setting})) < least - LEAST_GAIN:
                    break
                choices, least = {**choices, name: setting}, tried
            if choices[name] != settings[first]:
                break
        return choices

    def best(
        self, weights: Weights, floor: float | None = None, start: Choices | None = None,
        progress: Callable[[float], object] = lambda share: None,
    ) -> Choices:  # fmt: skip
        def cost_of(lever: Lever, choices: Choices) -> float:
            try:
                if lever.for_power:
                    return -POWER_ALONE * math.log(max(self.life(choices)["power_mean"], 1e-9))
                excess = 0 if lever.idle is None else self._excess(choices, floor)
                return cost(self.life(choices), self.usual, weights) + excess
            except DivergedError:
                return math.inf

        choices = start or self.start
        for done, (name, lever) in enumerate(self.levers.items(), 1):
            choices = self._moved(choices, name, partial(cost_of, lever))
            progress(done / len(self.levers))
        return choices
