"""The design load cases of IEC 61400-1, and 1.6 of IEC 61400-3, each as the runs that it takes.

The standard fixes the wind models and the safety factors. It leaves faults, timings and yaw errors to the designer;
these follow Hansen et al., Design Load Basis for onshore turbines.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import cycle, pairwise, product
from typing import TypeVar

import numpy as np

from rotorloop.bindings.campaign.basis import Basis
from rotorloop.bindings.campaign.case import Situation
from rotorloop.bindings.hosts.scenario import FEATHERED, Scenario
from rotorloop.simulation.gusts import Gust
from rotorloop.simulation.lifetime import HOURS_A_YEAR

Item = TypeVar("Item")
NORMAL, ABNORMAL = 1.35, 1.1  # partial safety factors on loads
MEAN, UPPER_HALF = "mean", "mean of the upper half"  # of the seeds' peaks
PRODUCING, STOPPED, EITHER = "producing", "stopped", "either"
YAW_ERRORS = (-8, 8, 0)  # degrees, by turns over the seeds
STARTS_A_YEAR = (1000, 50, 50)  # and stops, at cut-in, rated and cut-out
GRID_LOSSES_A_YEAR, HOURS_MISALIGNED = 20, 24
STORM_INTENSITY, STORM_SHEAR = 0.11, 0.11
LEAD = 10.0  # s from the start of what is counted to an event
SEEDS_APART = 1_000_003


@dataclass(frozen=True)
class Depth:
    """How thoroughly the load cases are run. Times are in s; `seconds` is the whole of a run in production."""

    quick: bool
    seeds: tuple[int, ...]
    settling: float
    seconds: float
    winds: tuple[float, ...] | None  # in place of even bins from cut-in to cut-out


@dataclass(frozen=True)
class Planner:
    """Each method `dlc_x_y` yields the runs of that load case."""

    basis: Basis
    depth: Depth

    def pick(self, quick: Sequence[Item], full: Sequence[Item]) -> Sequence[Item]:
        return quick if self.depth.quick else full

    @property
    def bins(self) -> dict[float, float]:
        """The winds of production, and the share of all time that each stands for."""
        b, count = self.basis, 6 if self.depth.quick else round((self.basis.cut_out - self.basis.cut_in) / 2)
        winds = np.array(
            self.depth.winds or (b.cut_in + (np.arange(count) + 0.5) / count * (b.cut_out - b.cut_in)).round(1)
        )
        edges = np.r_[b.cut_in, (winds[:-1] + winds[1:]) / 2, b.cut_out]
        return dict(zip(winds.tolist(), b.site.between(edges).tolist(), strict=True))

    @property
    def around_rated(self) -> tuple[float, float, float]:
        rated = self.basis.rated_wind
        return round(rated - 2, 1), rated, round(rated + 2, 1)

    @property
    def critical(self) -> Sequence[float]:
        """The winds of greatest thrust and of the greatest power to shed."""
        below, rated, above = self.around_rated
        return self.pick((above, self.basis.cut_out), (below, rated, above, self.basis.cut_out))

    @property
    def whole_range(self) -> list[float]:
        return sorted({*self.bins, self.basis.cut_out})

    @property
    def event(self) -> float:
        return self.depth.settling + LEAD

    @property
    def stopping(self) -> float:
        """The time that a stop is given."""
        return round(
            max(50.0, 15 + FEATHERED / self.basis.pitch_rate, 0.7 * self.basis.machine.radius)
            * (1 if self.depth.quick else 1.6)
        )

    def steady(
        self, wind: float, seconds: float, variant: str = "", ending: str = PRODUCING, yaw: float = 0
    ) -> Situation:
        b = self.basis
        sea = (*b.seas["normal"].at(wind), 0.0) if "normal" in b.seas else None
        scenario = Scenario(wind, seconds, *b.running_at(wind), shear=b.shear, upflow=b.upflow, heading=b.heading)
        scenario = replace(scenario, yaw_error=math.radians(yaw), sea=sea)
        return Situation("", variant, scenario, self.depth.settling, None, b.pitch_rate, ending, None, 0.0)

    def seeded(self, run: Situation, sigma: float, twice: bool = False, yawing: bool = False) -> Iterator[Situation]:
        """Yield a run for each seed, or `twice` as many in the full set. No two winds share their random numbers."""
        wind = round(10 * run.scenario.wind)
        repeats = self.pick((0,), (0, 1)) if twice else (0,)
        yaws = cycle(np.roll(YAW_ERRORS, wind).tolist())
        for (seed, repeat), yaw in zip(product(self.depth.seeds, repeats), yaws, strict=False):
            own = (1000 * seed + wind + SEEDS_APART * repeat) % 2**31
            turbulent = replace(run.scenario, sigma=sigma, seed=own, lateral=True, field_seconds=self.depth.seconds)
            yield replace(
                run, seed=seed, scenario=replace(turbulent, yaw_error=math.radians(yaw)) if yawing else turbulent
            )

    def gusty(self, run: Situation, kind: str, sign: int, start: float) -> Situation:
        gust = Gust(kind, sign, start, self.basis.normal_sigma(run.scenario.wind), self.basis.reference_wind)
        return replace(run, scenario=replace(run.scenario, gust=gust))

    def failing(self, wind: float, variant: str, fault: str) -> Situation:
        run = self.steady(wind, self.event + self.stopping, variant, STOPPED)
        return replace(run, scenario=replace(run.scenario, faults=(fault,)))

    def losing_grid(self, wind: float, variant: str = "grid loss", delay: float = 0) -> Situation:
        return self.failing(wind, variant, f"grid,0,{self.event + delay:g}")

    def starting(self, wind: float, variant: str = "") -> Situation:
        ending = PRODUCING if wind >= self.around_rated[0] else EITHER
        run = self.steady(wind, self.depth.settling + 2.4 * self.stopping, variant, ending)
        at_rest = replace(run.scenario, start_speed=0.0, start_pitch=FEATHERED)
        return replace(run, scenario=at_rest, command=("start", self.depth.settling))

    def told_to(self, command: str, wind: float, variant: str = "", delay: float = 0) -> Situation:
        run = self.steady(wind, self.event + delay + self.stopping, variant, STOPPED)
        return replace(run, command=(command, self.event + delay))

    def parked(self, wind: float, yaw: float, sea: str, variant: str = "") -> Situation:
        d = self.depth
        run = self.steady(wind, (d.settling + d.seconds) / 2 if d.quick else d.seconds, variant, STOPPED, yaw)
        waves = (*self.basis.seas[sea].at(wind), 0.0) if sea in self.basis.seas else run.scenario.sea
        at_rest = replace(run.scenario, start_speed=0.0, start_pitch=FEATHERED, parked=True, sea=waves)
        return replace(run, scenario=at_rest, command=("stop", 0.0))

    def in_storm(
        self, wind: float, yaws: Sequence[float], sea: str, faults: tuple[str, ...] = ()
    ) -> Iterator[Situation]:
        for yaw in yaws:
            run = self.parked(wind, yaw, sea, f"yaw error {yaw:g}°")
            run = replace(run, scenario=replace(run.scenario, shear=STORM_SHEAR, faults=faults))
            yield from list(self.seeded(run, STORM_INTENSITY * wind))[: 1 if self.depth.quick else None]

    def counted_yearly(self, run: Situation, times: float) -> Situation:
        return replace(run, share=times * (run.scenario.seconds - run.counted_from) / (3600 * HOURS_A_YEAR))

    def dlc_1_2(self) -> Iterator[Situation]:
        for wind, share in self.bins.items():
            run = replace(self.steady(wind, self.depth.seconds), share=share)
            yield from self.seeded(run, self.basis.normal_sigma(wind), yawing=True)

    def dlc_1_3(self) -> Iterator[Situation]:
        b, above = self.basis, self.around_rated[2]
        for wind in self.pick((above, round((above + b.cut_out) / 2), b.cut_out), self.whole_range):
            yield from self.seeded(self.steady(wind, self.depth.seconds), b.extreme_sigma(wind), yawing=True)

    def dlc_1_4(self) -> Iterator[Situation]:
        after = max(20, round(self.basis.machine.radius / 4))
        for wind, sign, azimuth in product(self.around_rated, (1, -1), self.pick((0,), (0, 30, 60, 90))):
            run = self.steady(wind, self.event + after, f"turn {'left' if sign > 0 else 'right'}, azimuth {azimuth}°")
            yield self.gusty(
                replace(run, scenario=replace(run.scenario, azimuth=math.radians(azimuth))), "ecd", sign, self.event
            )

    def dlc_1_5(self) -> Iterator[Situation]:
        shears = {
            "top": ("ews", 1),
            "bottom": ("ews", -1),
            "right": ("ews-horizontal", 1),
            "left": ("ews-horizontal", -1),
        }
        for wind, side in product(self.pick((self.basis.rated_wind, self.basis.cut_out), self.whole_range), shears):
            yield self.gusty(self.steady(wind, self.event + 20, f"stronger at the {side}"), *shears[side], self.event)

    def dlc_1_6(self) -> Iterator[Situation]:
        b = self.basis
        for wind, angle in product(self.pick(self.critical, self.whole_range), self.pick((0, 45), (0, -30, 30, 90))):
            run = self.steady(wind, self.depth.seconds, f"waves {angle}° off the wind")
            run = replace(run, scenario=replace(run.scenario, sea=(*b.seas["severe"].at(wind), math.radians(angle))))
            yield from self.seeded(run, b.normal_sigma(wind), yawing=True)

    def dlc_2_1(self) -> Iterator[Situation]:
        for wind in self.pick(self.critical, self.whole_range):
            yield from self.seeded(self.losing_grid(wind), self.basis.normal_sigma(wind), twice=True, yawing=True)

    def dlc_2_2(self) -> Iterator[Situation]:
        when, rate = f"{self.event:g}", f"{self.basis.pitch_rate:.6f}"
        faults = {
            "blade 1 stuck": f"jam,1,{when}",
            "blade 1 runs to fine pitch": f"runaway,1,{when},-{rate}",
            "blade 1 runs to feather": f"runaway,1,{when},{rate}",
        }
        winds = self.pick(self.critical, [wind for wind in self.whole_range if wind > self.basis.rated_wind])
        for wind, name in product(winds, faults):
            yield from self.seeded(self.failing(wind, name, faults[name]), self.basis.normal_sigma(wind), twice=True)

    def dlc_2_3(self) -> Iterator[Situation]:
        winds = (self.around_rated[0], self.around_rated[2], self.basis.cut_out)
        for wind, delay in product(winds, self.pick((2.5, 5.25), (0, 2.5, 4, 5.25))):  # the dip, the rise and the peak
            yield self.gusty(
                self.losing_grid(wind, f"grid loss {delay:g} s into the gust", delay), "eog", 1, self.event
            )

    def dlc_2_4(self) -> Iterator[Situation]:
        bins = self.bins
        weights = {wind: share / sum(bins.values()) for wind, share in bins.items()}
        for wind, weight in ({self.around_rated[2]: 1.0} if self.depth.quick else weights).items():
            runs = [self.counted_yearly(self.losing_grid(wind), GRID_LOSSES_A_YEAR * weight)]
            for yaw in (-20, 20):
                seconds = self.event + self.stopping if self.depth.quick else self.depth.seconds
                run = self.steady(wind, seconds, f"yaw error {yaw}°", EITHER, yaw)
                runs.append(replace(run, share=weight * HOURS_MISALIGNED / 2 / HOURS_A_YEAR))
            for run in runs:
                yield next(self.seeded(run, self.basis.normal_sigma(wind)))

    def _routine(self, make: Callable[[float], Situation]) -> Iterator[Situation]:
        b = self.basis
        for wind, times in zip((b.cut_in, b.rated_wind, b.cut_out), STARTS_A_YEAR, strict=True):
            yield self.counted_yearly(make(wind), times)

    def dlc_3_1(self) -> Iterator[Situation]:
        return self._routine(self.starting)

    def _gusts_in_a_start(self, kind: str, signs: Sequence[int], shares: Sequence[float]) -> Iterator[Situation]:
        winds = self.pick(self.critical, (self.basis.cut_in, *self.critical))
        for wind, sign, share in product(winds, signs, shares):
            delay, turn = round(share * self.stopping), f", turn {'left' if sign > 0 else 'right'}" * (kind == "edc")
            run = self.starting(wind, f"gust {delay} s into the start{turn}")
            yield self.gusty(
                replace(run, ending=EITHER) if kind == "edc" else run, kind, sign, self.depth.settling + delay
            )

    def dlc_3_2(self) -> Iterator[Situation]:
        return self._gusts_in_a_start("eog", (1,), self.pick((0.9,), (0.3, 0.6, 0.9, 1.2)))

    def dlc_3_3(self) -> Iterator[Situation]:
        return self._gusts_in_a_start("edc", self.pick((-1,), (1, -1)), self.pick((0.6,), (0.1, 0.6)))

    def dlc_4_1(self) -> Iterator[Situation]:
        return self._routine(lambda wind: self.told_to("stop", wind))

    def dlc_4_2(self) -> Iterator[Situation]:
        for wind, delay in product(self.critical, self.pick((0, 5), (-4, -2, 0, 2.5, 5, 7.5))):
            yield self.gusty(self.told_to("stop", wind, f"stop {delay:g} s into the gust", delay), "eog", 1, self.event)

    def dlc_5_1(self) -> Iterator[Situation]:
        for wind in self.critical:
            yield from self.seeded(self.told_to("emergency_stop", wind), self.basis.normal_sigma(wind), twice=True)

    def dlc_6_1(self) -> Iterator[Situation]:
        return self.in_storm(self.basis.reference_wind, (-8, 8), "fifty_year")

    def dlc_6_2(self) -> Iterator[Situation]:
        yaws = self.pick((90, 180), range(-165, 181, 15))
        return self.in_storm(self.basis.reference_wind, yaws, "fifty_year", ("grid,0,0",))

    def dlc_6_3(self) -> Iterator[Situation]:
        return self.in_storm(0.8 * self.basis.reference_wind, (-20, 20), "one_year")

    def dlc_6_4(self) -> Iterator[Situation]:
        b, top = self.basis, max(0.7 * self.basis.reference_wind, self.basis.cut_out + 1)
        above = np.linspace(b.cut_out, top, 2 if self.depth.quick else 1 + math.ceil((top - b.cut_out) / 2))
        for edges in ((0, b.cut_in), *pairwise(above)):
            wind, share = max(round(float(np.mean(edges)), 1), 1.0), float(b.site.between(np.array(edges))[0])
            runs = self.seeded(replace(self.parked(wind, 0, "normal"), share=share), b.normal_sigma(wind), yawing=True)
            yield from list(runs)[: 1 if self.depth.quick else None]


@dataclass(frozen=True)
class LoadCase:
    """A `factor` of 0 marks a case for fatigue alone. Where `faultless`, no controller should report a fault."""

    title: str
    factor: float = 0.0
    statistic: str = MEAN
    faultless: bool = True


LOAD_CASES = {
    "1.2": LoadCase("Production in normal turbulence"),
    "1.3": LoadCase("Production in extreme turbulence", NORMAL),
    "1.4": LoadCase("Coherent gust with a change of direction", NORMAL),
    "1.5": LoadCase("Extreme shear", NORMAL),
    "1.6": LoadCase("Production in a severe sea", NORMAL),
    "2.1": LoadCase("Loss of the grid", NORMAL, UPPER_HALF, False),
    "2.2": LoadCase("A failed pitch actuator", ABNORMAL, UPPER_HALF, False),
    "2.3": LoadCase("Loss of the grid in an operating gust", ABNORMAL, faultless=False),
    "2.4": LoadCase("Frequent faults", faultless=False),
    "3.1": LoadCase("Start"),
    "3.2": LoadCase("Start in an operating gust", NORMAL),
    "3.3": LoadCase("Start in a change of direction", NORMAL),
    "4.1": LoadCase("Normal stop"),
    "4.2": LoadCase("Normal stop in an operating gust", NORMAL),
    "5.1": LoadCase("Emergency stop", NORMAL, UPPER_HALF),
    "6.1": LoadCase("Parked in the 50-year storm", NORMAL),
    "6.2": LoadCase("The same without a grid", ABNORMAL, faultless=False),
    "6.3": LoadCase("Parked in the 1-year storm, misaligned", NORMAL),
    "6.4": LoadCase("Parked outside the operating range"),
}


def situations(names: Sequence[str], basis: Basis, depth: Depth) -> list[Situation]:
    planner = Planner(basis, depth)
    return [
        replace(run, load_case=name) for name in names for run in getattr(planner, f"dlc_{name.replace('.', '_')}")()
    ]
