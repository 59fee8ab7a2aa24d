"""The choices that no linear model at a fixed wind can make, each as a few settings for a search on the plant."""

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from rotorloop.laws import fore_aft_damper
from rotorloop.parameters.schema import Value
from rotorloop.tuning import operating_curve, options, pitch
from rotorloop.tuning.design import Design
from rotorloop.tuning.law_tuner import view
from rotorloop.turbine.operation import Point

Choices = Mapping[str, float]
THRUST, LEAST_SPEED, FINE_PITCH = "thrust", "least speed", "fine pitch"
CLEARANCE = 1.25  # of a least speed over the resonant one
DETOUR_WIDTH = 0.17  # over the resonant speed: from it to where the torque differs most
GUST_MARGIN = 0.06  # over rated wind
MEAN_WINDS = (0.93, 1.04, 1.15, 1.35)  # over rated wind: the table by which shaving goes deeper
LIGHT_WIND = 0.55  # over rated wind: where the light-wind damper is made a dashpot
DAMPED_UNTIL = 1.35  # over the resonant speed: beyond it, that damper's travel buys a quarter as much
STRONG_WINDS = (1.45, 1.75)  # over rated wind: between them a weaker integral gain sets in
LEAK = 0.4  # over rated speed: the decay that no effort would add to the slowest mode of the LQG law
FULL_AMPLITUDE = (
    0.5  # below this effort, individual pitch's amplitude is capped too, since gain alone would save little
)
CAPPED_AMPLITUDE = math.radians(4)  # for each unit of effort
WORDS = {
    FINE_PITCH: "a least pitch of {:g} deg above the best one in steady wind",
    "gain": "a torque gain of {:.0%} of the best one in steady wind",
    "haste": "a rotor that follows the wind with a haste of {:g}",
    THRUST: "peak shaving to {:.0%} of the peak thrust",
    "relief": "relief of a blade beyond {:.0%} of its moment at rated wind",
    "ahead near rated": "in a mean wind just above rated, shaving that is ahead by {:.0%} of rated wind",
    "ahead": "in a high mean wind, shaving that is ahead by {:.0%} of rated wind",
    LEAST_SPEED: "a least speed above the one that rings the tower",
    "detour": "a torque that is up to {:.0%} off its curve, to hurry past the speed that rings the tower",
    "light damper": "a damping ratio of {:g} more for the tower in light wind",
    "fade": "individual pitch from {:.0%} of rated power",
    "reset": "in a strong wind, {:.0%} of the speed loop's integral gain",
    "effort": "individual pitch with {:.0%} of the effort that the margins and the budget allow",
}


@dataclass(frozen=True)
class Lever:
    """`reach` is the range of mean winds, over the rated one, in which its setting matters."""

    settings: tuple[float, ...]
    start: float
    reach: tuple[float, float]
    idle: float | None = None  # of one that buys loads with energy: the setting that buys none
    for_power: bool = False  # whether power alone sets it


def _fine_pitch(d: Design, degrees: float) -> None:
    """An uneven wind takes parts of the blade near stall, which costs more than a little extra pitch does."""
    if degrees:
        for key in ("min_pitch.by_wind", "min_pitch.by_power"):
            d.put(key, np.maximum(d.table(key), d.optimum.pitch + math.radians(degrees)))


def _gain(d: Design, factor: float) -> None:
    d.put("torque.gain", factor * d["torque.gain"])


def _least_speed(d: Design, raised: float) -> None:
    if raised:
        d.put("torque.min_speed", CLEARANCE * options.resonant_speed(d))


def _haste(d: Design, haste: float) -> None:
    d.put("torque.haste", haste)


def _detour(d: Design, depth: float) -> None:
    """More torque below the resonant speed holds the rotor back from it, and less above lets it run on."""
    if depth:
        x = np.linspace(-3, 3, 13)
        d.put("torque.speeds", options.resonant_speed(d) * (1 + DETOUR_WIDTH * x))
        d.put("torque.factors", np.round(1 - depth * x * np.exp(0.5 - 0.5 * x**2) * (np.abs(x) < 3), 4))


def _thrust(d: Design, limit: float) -> None:
    """Shaving that is no deeper than fatigue needs must be the quicker in a gust, or the extreme thrust would grow."""
    d.put("tuning.thrust_limit", limit)
    d.put("min_pitch.gust_margin", GUST_MARGIN * d.rated_wind)


def _relief(d: Design, limit: float) -> None:
    d.put("relief.enabled", limit < math.inf)
    if limit < math.inf:
        d.put("relief.limit", limit * d.rated_flow.root_moment)


def _ahead(d: Design, distance: float, places: slice) -> None:
    ahead = d.along("min_pitch.ahead", "min_pitch.mean_wind")
    if distance:
        ahead = np.zeros(len(MEAN_WINDS)) if len(ahead) != len(MEAN_WINDS) else ahead.copy()
        ahead[places] = distance * d.rated_wind
        d.put("min_pitch.mean_wind", np.array(MEAN_WINDS) * d.rated_wind)
        d.put("min_pitch.ahead", ahead)


def _fade(d: Design, start: float) -> None:
    d.put("schedule.fade_start", start)
    d.put("schedule.fade_end", min(start + 0.25, 0.95))


def _effort(d: Design, effort: float) -> None:
    """Removing the slowest part of the 1p load takes most travel, and does nothing for the hub, so that goes first."""
    if not effort:
        d.put("ipc.harmonics", [])
        return
    for key, power in {"ipc.gain_1p": 1, "ipc.gain_2p": 1, "lqg.gain": 0.5, "ipc.gain_3p": 2}.items():
        d.put(key, effort**power * d.table(key))
    decay = d.table("lqg.decay")
    decay[np.argmin(np.hypot(decay, d.along("lqg.frequency", "lqg.decay")))] += LEAK * (1 - effort) * d.rated_speed
    d.put("lqg.decay", decay)
    if effort < FULL_AMPLITUDE:
        d.put("ipc.max_amplitude", effort * CAPPED_AMPLITUDE)


def _reset(d: Design, share: float) -> None:
    """In a strong wind, a rotor that may stray further from its speed meets a gust with less swing in thrust."""
    factors = np.interp([station.wind / d.rated_wind for station in d.above_rated], STRONG_WINDS, [1, share])
    proportional, integral = (d.along(key, "schedule.pitch") for key in pitch.GAINS)
    d.put("pitch.integral_gain", np.clip(proportional / pitch.longest_reset(d), factors * integral, integral))


def _light_damper(d: Design, damping: float, unit_gains: Callable[[], tuple[float, float]]) -> None:
    if damping:
        for key, gain in zip(("gain", "lead_gain"), unit_gains(), strict=True):
            d.put(f"fore_aft_damper.light_{key}", 2 * damping * gain)  # for half of each swing
        d.put("fore_aft_damper.light_until", min(DAMPED_UNTIL * options.resonant_speed(d) / d.rated_speed, 2))


def _light_gains(d: Design) -> tuple[float, float]:
    wind = LIGHT_WIND * d.rated_wind
    station = d.station_at(Point(wind, float(d.speed_at(wind)), d.optimum.pitch), None)
    return fore_aft_damper.dashpot_gains(view(d, "fore_aft_damper"), station, 1.0)


def _altered(d: Design) -> Design:
    other = copy.copy(d)
    other.values, other.remarks = dict(d.values), list(d.remarks)
    return other


class Levers:
    """Those of one design that have something to act on, and whose keys the user leaves free."""

    def __init__(self, d: Design) -> None:
        self.design, self.levers, self._pulls = d, dict[str, Lever](), dict[str, Callable[[Design, float], None]]()
        self._least_pitch = cache(self._least_pitch_for)
        on_curve = d.values["torque.law"] == "k_omega_squared"
        shapes = on_curve and not d["esc.enabled"] and not d["hydrostatic.enabled"]
        estimates, shaves = bool(d["wind_estimator.enabled"]), bool(d["min_pitch.enabled"])
        resonance = options.resonant_speed(d)
        rings = d["torque.min_speed"] < resonance < 0.8 * d.rated_speed and not d["avoidance.enabled"]
        pitches = 1 in d.table("ipc.harmonics")

        def offer(name: str, where: object, keys: str, pull: Callable[[Design, float], None], lever: Lever) -> None:
            if where and not any(held.startswith(tuple(keys.split())) for held in d.fixed):
                self.levers[name], self._pulls[name] = lever, pull

        offer(
            FINE_PITCH, shaves, "min_pitch.by_ min_pitch.wind min_pitch.power", _fine_pitch,
            Lever((0, 0.5, 1, 1.5, 2), 0, (0, 1), for_power=True),
        )  # fmt: skip
        gains = (0.78, 0.83, 0.88, 0.94, 1, 1.06, 1.12)
        offer("gain", on_curve, "torque.gain", _gain, Lever(gains, 0.94, (0, 0.8)))
        offer("haste", shapes and estimates, "torque.haste", _haste, Lever((0, 0.5, 1), 0, (0, 0.8)))
        offer(
            THRUST, shaves, "tuning.thrust_limit min_pitch.by_ min_pitch.wind min_pitch.power",
            _thrust,
            Lever((0.66, 0.7, 0.74, 0.78, 0.82, 0.86, 0.9, 0.95, 1), 0.82, (0.6, 1.6), idle=1),
        )  # fmt: skip
        offer(
            "relief", pitches and d.machine.blades == 3, "relief.enabled relief.limit", _relief,
            Lever((0.78, 0.82, 0.86, 0.9, 0.94, 1, 1.08, math.inf), 0.9, (0.6, 1.2), idle=math.inf),
        )  # fmt: skip
        looks_ahead = shaves and estimates and d.values["min_pitch.source"] == "wind"
        offer(
            "ahead near rated", looks_ahead, "min_pitch.mean_wind min_pitch.ahead", partial(_ahead, places=np.s_[1:3]),
            Lever((0, 0.02, 0.04, 0.06, 0.09), 0.02, (1, 1.2), idle=0),
        )  # fmt: skip
        offer(
            "ahead", looks_ahead, "min_pitch.mean_wind min_pitch.ahead", partial(_ahead, places=np.s_[3:]),
            Lever((0, 0.04, 0.07, 0.1, 0.14), 0.07, (1.2, 1.6), idle=0),
        )  # fmt: skip
        offer(LEAST_SPEED, rings, "torque.min_speed", _least_speed, Lever((0, 1), 0, (0, 0.8), idle=0))
        offer(
            "detour", shapes and rings, "torque.speeds torque.factors", _detour,
            Lever((0, 0.03, 0.06), 0.03, (0, 0.8), idle=0),
        )  # fmt: skip
        offer(
            "light damper", d["fore_aft_damper.enabled"], "fore_aft_damper.light_",
            partial(_light_damper, unit_gains=cache(partial(_light_gains, d))),
            Lever((0, 0.01, 0.02, 0.035), 0.02, (0, 0.8), idle=0),
        )  # fmt: skip
        offer("fade", True, "schedule.fade_", _fade, Lever((0.25, 0.5, 0.75), 0.75, (0.6, 1)))
        offer(
            "reset", not d["lpv.enabled"], "pitch. tuning.speed_weight", _reset,
            Lever((0.55,), 0.55, (1.6, math.inf)),  # it gains less than two seeds can tell, so it is not searched
        )  # fmt: skip
        offer(
            "effort", pitches, "ipc.gain ipc.max_amplitude ipc.harmonics lqg. tuning.pitch_rate_rms", _effort,
            Lever((0, 0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9, 1), 0.8, (0.8, math.inf)),
        )  # fmt: skip

    def _least_pitch_for(self, thrust_limit: float, min_speed: float) -> dict[str, Value]:
        d = _altered(self.design)
        d.put("tuning.thrust_limit", thrust_limit)
        d.put("torque.min_speed", min_speed)
        operating_curve.put_least_pitch(d)
        return {key: value for key, value in d.values.items() if key.startswith("min_pitch.by_")}

    def words(self, choices: Choices) -> list[str]:
        """Say what was chosen, short of what is left off."""
        return [WORDS[name].format(x) for name, x in choices.items() if 0 < x < math.inf or name == "effort"]

    def pulled(self, choices: Choices) -> Design:
        """Return a copy of the design with these choices, as far as it has their levers."""
        d = _altered(self.design)
        pulls = {name: self._pulls[name] for name in self.levers if name in choices}
        last = pulls.pop(FINE_PITCH, None)  # it raises the tables that the others make
        for name, pull in pulls.items():
            pull(d, choices[name])
        if pulls.keys() & {THRUST, LEAST_SPEED}:
            d.values |= self._least_pitch(d["tuning.thrust_limit"], d["torque.min_speed"])
        if last:
            last(d, choices[FINE_PITCH])
        return d
