"""Chooses all gains and leads of the pitch loops together, for the least fatigue within the margins and the travel.

Every pitch law is linear in its gains, and in the cos and sin of its leads. So each term's frequency response is
computed once, and a trial costs one small matrix inverse for each frequency.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import minimize

from rotorloop.blocks.declare import Array
from rotorloop.linear.feedback import Feedback, largest_gain
from rotorloop.linear.system import Response, System, selector
from rotorloop.tuning import fatigue, pitch
from rotorloop.tuning.design import Design, Station
from rotorloop.tuning.fatigue import Figures, Turbulence
from rotorloop.turbine import ports

REFERENCE_WIND = 1.4  # over rated wind
TRAVEL = math.radians(1.97)  # the recommended rms pitch rate at that wind, for each rad/s of rated rotor speed
PEAK_RATE = 2.5  # over its rms; a loop that the rate limit cuts more often than that loses its phase
SIDE_WEIGHT = 0.1
BANDS = 8  # of frequency, each with a margin constraint of its own: one peak over all would not be smooth
LQG = "multivariable pitch"
GAINS = {
    "collective pitch": pitch.GAINS,
    "fore-aft damper": ("fore_aft_damper.gain", "fore_aft_damper.lead_gain"),
    "1p and 2p pitch": ("ipc.gain_1p", "ipc.gain_2p"),
    LQG: ("lqg.gain",),
    "3p pitch": ("ipc.gain_3p",),
}
_SEARCH: Any = {"maxiter": 30, "ftol": 1e-4, "eps": 1e-5}
LEADS = {f"ipc.gain_{n}p": f"ipc.lead_{n}p_deg" for n in (1, 2, 3)} | {"lqg.gain": "lqg.lead_deg"}


@dataclass(frozen=True)
class Term:
    gain: str
    rows: slice  # its law's outputs among those of all pitch laws
    along: Response  # the loop's response for a unit gain and no lead
    across: Response  # the same for a lead of 90 degrees


@lru_cache(maxsize=32)
def _surroundings(
    d: Design, entry: int, feedback: Feedback, closed: frozenset[str]
) -> tuple[System, Response, Turbulence]:
    """The plant with the torque loops closed, which no pitch law changes; its response; and the wind."""
    station = replace(d.above_rated[entry], feedback=feedback)
    plant, frequency = d.closed(station, *closed), station.feedback.frequency
    return plant, plant.response(frequency), Turbulence(d.machine, station.point, frequency)


class Problem:
    """The pitch loops at one station, with the torque loops closed. `values` maps keys to their entries."""

    def __init__(self, d: Design, station: Station) -> None:
        self.d, self.station = d, station
        laws, frequency = d.laws_at(station), station.feedback.frequency
        self.laws = {name: laws[name] for name in GAINS if name in laws}
        others = frozenset(laws.keys() - self.laws.keys())
        plant, response, self.turbulence = _surroundings(d, station.entry, station.feedback, others)
        signals = [name for law in self.laws.values() for name in law.outputs]
        self.signals = len(signals)
        self.response = response @ selector(plant.inputs, [*signals, *ports.WIND])
        self.outputs = plant.outputs
        self.reported = selector(fatigue.ROWS, plant.outputs) @ self.response
        self.actuators = d.actuators(station.point).response(frequency)[:, :3, :3] @ selector(ports.PITCH, signals)
        self.collective = selector(ports.PITCH[:1], signals)[0]
        self.terms = list(self._terms())
        self.bands = np.linspace(0, len(frequency), BANDS, endpoint=False).astype(int)
        steady = selector(ports.MOMENT[1:], plant.outputs) @ plant.response(np.array([1e-4]))[0]
        by_pitch, by_wind = (steady @ selector(plant.inputs, names[1:]) for names in (ports.PITCH, ports.WIND))
        self.shear_pitch = (
            float(np.linalg.norm(by_wind) / np.linalg.norm(by_pitch)) if 1 in d.table("ipc.harmonics") else 0.0
        )

    def _terms(self) -> Iterator[Term]:
        start = 0
        for name, law in self.laws.items():
            rows = slice(start, start := start + len(law.outputs))
            for gain in GAINS[name]:
                along, across = (self._unit(name, gain, lead) for lead in (0, math.pi / 2))
                if along.any():
                    yield Term(gain, rows, along, across)

    def _unit(self, name: str, gain: str, lead: float) -> Response:
        trial = dict.fromkeys(GAINS[name], 0.0) | {gain: 1.0} | ({LEADS[gain]: lead} if gain in LEADS else {})
        law = self.d.laws[name](self.d, replace(self.station, trial=trial))
        assert law is not None
        return law.response(self.station.feedback.frequency) @ selector(law.inputs, self.outputs) @ self.response

    def present(self) -> dict[str, float]:
        gains = [term.gain for term in self.terms]
        return {key: self.d.at(key, self.station) for key in [*gains, *(LEADS[g] for g in gains if g in LEADS)]}

    def evaluate(self, values: dict[str, float]) -> tuple[Figures, Array]:
        """Return the figures, and the modulus margin in each band of each loop and of all collective pitch together."""
        n = self.signals
        loop = np.zeros((len(self.response), n, n + 3), complex)
        for term in self.terms:
            lead = values.get(LEADS.get(term.gain, ""), 0.0)
            loop[:, term.rows] += values[term.gain] * (math.cos(lead) * term.along + math.sin(lead) * term.across)
        sensitivity = np.linalg.inv(np.eye(n) - loop[:, :, :n])
        demands = sensitivity @ loop[:, :, n:]
        outputs = self.reported[:, :, n:] + self.reported[:, :, :n] @ demands
        peaks = [
            largest_gain(sensitivity[:, rows, rows]) for rows in {t.rows.start: t.rows for t in self.terms}.values()
        ]
        peaks.append(np.abs(sensitivity[:, :, 0] @ self.collective))
        margins = 1 / np.maximum.reduceat(np.array(peaks), self.bands, axis=1)
        return self.turbulence.figures(outputs, self.actuators @ demands, self.shear_pitch), margins.ravel()


def reference_station(d: Design) -> Station:
    return min(d.above_rated, key=lambda s: abs(s.point.wind - REFERENCE_WIND * d.rated_wind))


def _cost(d: Design, station: Station, f: Figures) -> float:
    """Logarithms make each weight an exchange rate between percentages. The budget is a steep but finite wall."""
    weights = [1, d["tuning.hub_weight"], d["tuning.speed_weight"], d["tuning.tower_weight"], SIDE_WEIGHT]
    turbulence = fatigue.deviation(station.point.wind) / fatigue.deviation(REFERENCE_WIND * d.rated_wind)
    travel = f.pitch_rate / (d["tuning.pitch_rate_rms"] * turbulence)
    return float(np.dot(weights, np.log(f[:5]))) + 0.02 * travel**2 + 30 * max(math.log(travel), 0.0) ** 2


def score(d: Design, station: Station) -> float:
    """Return the cost of the laws as they stand, which is high where they lack their margin."""
    if not station.feedback.is_stable(d.laws_at(station)):
        return math.inf
    problem = Problem(d, station)
    figures, margins = problem.evaluate(problem.present())
    return _cost(d, station, figures) + 5 * max(d["tuning.modulus_margin"] - 0.005 - float(margins.min()), 0.0)


def _bounds(d: Design, station: Station, key: str, start: float) -> tuple[float, float]:
    # The spectrum knows only wind, but waves and stops ring the tower too: its damper keeps a share of its gain.
    low, high = -0.8 if key == "fore_aft_damper.gain" else -2.5, 1.8
    if key in pitch.GAINS and station.entry:
        before, jump = math.log(d.at(key, d.above_rated[station.entry - 1]) / start), math.log(pitch.LARGEST_JUMP)
        return before - jump, before + jump
    return low, high


def _optimise(d: Design, stations: list[Station], keys: Collection[str], guess: Array | None) -> Array | None:
    """Search the logarithms of the gains and the changes of the leads; return them as a guess for the next station.

    The `stations` are one point under hosts of different steps. The first gives the cost, and all keep their margins.
    """
    station, (problem, *others) = stations[0], (Problem(d, each) for each in stations)
    start = problem.present()
    free = [key for key in start if key in keys and key not in d.fixed]
    if not free:
        return None
    lead_scale = start.get("fore_aft_damper.gain", 0) / d.machine.fore_aft.frequency
    steps = {"fore_aft_damper.lead_gain": lead_scale} | dict.fromkeys(LEADS.values(), 0.5)
    goal, known = d["tuning.modulus_margin"] + 0.003, dict[bytes, tuple[float, Array]]()

    def values(x: Array) -> dict[str, float]:
        return start | {
            k: start[k] + v * steps[k] if k in steps else start[k] * math.exp(v) for k, v in zip(free, x, strict=True)
        }

    def trial(x: Array) -> tuple[float, Array]:
        if x.tobytes() not in known:
            figures, margins = problem.evaluate(tried := values(x))
            room = np.concatenate([margins, *(other.evaluate(tried)[1] for other in others)]) - goal
            if pitch.GAINS[1] in free:
                room = np.append(room, 1 - tried[pitch.GAINS[0]] / tried[pitch.GAINS[1]] / pitch.longest_reset(d))
            known[x.tobytes()] = _cost(d, station, figures) + 0.002 * float(x @ x), room  # the pull keeps tables smooth
        return known[x.tobytes()]

    def margin(trial: dict[str, float]) -> float:
        return min(min(d.margins(replace(each, trial=trial)).values()) for each in stations)

    bounds = [_bounds(d, station, key, start[key]) for key in free]
    cost: Any = lambda x: trial(x)[0]  # noqa: E731
    holds: Any = {"type": "ineq", "fun": lambda x: trial(x)[1]}
    for first in ([] if guess is None else [guess]) + [np.zeros(len(free))]:
        first = np.clip(first, *np.transpose(bounds))
        found: Array = minimize(cost, first, method="SLSQP", bounds=bounds, constraints=holds, options=_SEARCH).x
        chosen = values(found)
        if (reached := margin(chosen)) > 0 and (reached >= goal - 0.005 or reached >= margin({})):
            for key in free:
                d.put_at(key, station, chosen[key])
            return found
    return None


def refine(d: Design, keys: Collection[str]) -> None:
    """Optimise these tables, entry by entry."""
    guess = None
    for station in d.above_rated:
        guess = _optimise(d, [station], keys, guess)
        if min(d.margins(d.prompt(station)).values()) < min(d["tuning.modulus_margin"], *d.margins(station).values()):
            _optimise(d, [station, d.prompt(station)], keys, None)


def tune(d: Design) -> None:
    d.put("tuning.pitch_rate_rms", min(TRAVEL * d.rated_speed, d["actuator.max_rate"] / PEAK_RATE))
    refine(d, [*(gain for gains in GAINS.values() for gain in gains), *LEADS.values()])
