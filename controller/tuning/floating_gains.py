"""The speed loop and the platform feedback of a floating turbine, chosen together at each entry of the schedule.

Lemmer et al. set the PI so that the platform's pitch mode keeps a stated damping. That is one constraint here, and the
margins are the others. Within them the gains minimise the deviation of speed and of platform pitch and the tower's
fatigue, in turbulence and waves.
"""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from rotorloop.analysis import spectra
from rotorloop.blocks.declare import Array
from rotorloop.laws import floating
from rotorloop.linear.system import System, close, gain_at, selector, series
from rotorloop.tuning import law_tuner, pitch
from rotorloop.tuning.design import Design, Station
from rotorloop.tuning.fatigue import Turbulence
from rotorloop.turbine import linear, natural
from rotorloop.turbine.classes import REFERENCE_INTENSITY
from rotorloop.turbine.sea import Sea

PI = pitch.GAINS
FEEDBACK = tuple(f"floating.{actuator}{kind}_gain" for actuator in floating.ACTUATORS for kind in ("", "_lag"))
READ, ACTUATORS = ("generator_speed", "nod_acceleration"), ("pitch", "torque")
REPORTED = ("generator_speed", "platform_pitch", "fore_aft_moment", "applied_pitch", "applied_torque")
SPEED_WEIGHT, PLATFORM_WEIGHT = 4.0, 0.7  # beside tuning.tower_weight; the first is a factor on tuning.speed_weight
# The platform leans most near rated, and the speed comes nearest to its trip near cut-out. So the PI and the feedback
# weigh the platform by these factors, at these multiples of rated wind.
PLATFORM_EMPHASIS = (1.5, 1.9), (2.8, 0.5)
USUAL_TORQUE, USUAL_TRAVEL, EFFORT_WEIGHT = 0.015, 0.014, 0.05  # the first two are over rated torque and speed
BAND = (0.3, 0.5, 1.7, 2.5)  # over the platform's frequency: every mode between the middle two counts as its pitching
SHARES = (0.1, 1, 1, 0.01)  # of the stated damping that a mode needs at each. The slower ones are the surge's
FALLBACK_DAMPING = 0.3  # share of the stated damping that the speed loop keeps without the feedback
FASTEST = 8  # of the modes that count in that damping, over the platform's
PEAK, WALL = 4.5, 30  # deviations of speed that must fit below its trip, and the cost of any that do not
ROUGHEST_SEA = 8.0  # m; a deck with higher waves was last used for a storm
LARGEST_JUMP, PULL = 2.5, 0.01  # between neighbouring entries: the factor on the PI, and the cost of any change
BANDS, STRIDE, SLACK = 8, 0.6, 0.003
_BOUNDS = np.array([[-4, 0, -3, -3, -3, -3], [2, 4, 3, 3, 3, 3]])
_STARTS = np.array([[-1, 0.5, 0, 0, 0, 0], [-3.0, 0.5, 0, 0, 0, 0]])
_OWN = {"collective pitch", *floating.LOOPS}
_LAW_OF = np.array([0, 0, 1, 1, 2, 2])  # of each gain
_ACTUATOR_OF = [0, 0, 1]  # of each law


def design_sea(d: Design) -> Sea:
    return Sea(d["tuning.wave_height"], d["tuning.wave_period"])


def weights(d: Design) -> Array:
    """Return the worth of 1% less of each of the first three of REPORTED."""
    return np.array([SPEED_WEIGHT * d["tuning.speed_weight"], PLATFORM_WEIGHT, d["tuning.tower_weight"]])


def usual(d: Design) -> Array:
    """Return the rms pitch rate and torque that each cost EFFORT_WEIGHT."""
    return np.array([USUAL_TRAVEL * d.rated_speed, USUAL_TORQUE * d.rated_torque])


class Problem:
    """One station with every other loop closed. Gains are in the order of PI and FEEDBACK."""

    def __init__(self, d: Design, station: Station) -> None:
        self.d, self.station = d, station
        plant, frequency = d.closed(station, *(d.laws.keys() - _OWN)), station.feedback.frequency
        self.frequency, response = frequency, selector(READ + REPORTED, plant.outputs) @ plant.response(frequency)
        self.acting = response @ selector(plant.inputs, ACTUATORS)[:, _ACTUATOR_OF]
        wind = np.sqrt(Turbulence(d.machine, station.point, frequency).variance[:, :1])
        wind[0] *= math.sqrt(1 + frequency[0] / (frequency[1] - frequency[0]))  # it stands for all slower wind too
        waves = spectra.wave_inputs(d.machine, plant.inputs, design_sea(d), frequency)
        waves *= np.sqrt(np.gradient(frequency))[:, None]
        self.disturbed = response @ np.stack([wind * selector(["wind"], plant.inputs), waves], axis=2)
        units = [self.laws(unit)[law] for unit, law in zip(np.eye(6), _LAW_OF, strict=True)]
        self.units = np.array([(law.response(frequency) @ selector(law.inputs, READ))[:, 0] for law in units])
        self.bands = np.linspace(0, len(frequency), BANDS, endpoint=False).astype(int)

        wind_gain = gain_at(plant, d.machine.pitching.frequency, "wind", "generator_speed") * d.machine.hub_height
        self.decoupling = [abs(wind_gain / gain_at(plant, d.machine.pitching.frequency, a, READ[0])) for a in ACTUATORS]
        self.unit_gain = 1 / abs(3 * gain_at(plant, 3 * d.machine.pitching.frequency, "pitch", READ[0]))
        # The roll has the pitch's frequency, and next to no damping, whatever the gains.
        upright = series(d.actuators(station.point), linear.linearise(d.machine, station.point, rolls=False))
        self.upright = close(upright, [law for name, law in d.laws_at(station).items() if name not in _OWN])

    def laws(self, gains: Array) -> list[System]:
        speed_loop = pitch.law(self.d, replace(self.station, trial=dict(zip(PI, gains, strict=False))))
        assert speed_loop is not None
        pairs = zip(ACTUATORS, gains[2:].reshape(2, 2), strict=True)
        own = law_tuner.view(self.d, "floating")
        return [speed_loop, *(cast(System, floating.feedback(own, actuator, *pair)) for actuator, pair in pairs)]

    def damping(self, gains: Array) -> float:
        """Return the least damping ratio around the platform's frequency. Other modes count for more than theirs."""
        poles = np.linalg.eigvals(close(self.upright, self.laws(gains)).a)
        centre = self.d.machine.pitching.frequency
        poles = poles[(np.abs(poles) > 1e-6) & ((np.abs(poles) < FASTEST * centre) | (poles.real > 0))]
        share = np.interp(np.abs(poles) / centre, BAND, SHARES)
        return float((-poles.real / np.abs(poles) / share).min())

    def evaluate(self, gains: Array) -> tuple[Array, Array]:
        """Return the rms of REPORTED, as fatigue for the moment and as a rate for the pitch; and the margins."""
        laws = np.add.reduceat(gains[:, None, None] * self.units, [0, 2, 4]).transpose(1, 0, 2)
        sensitivity = np.linalg.inv(np.eye(3) - laws @ self.acting[:, :2])
        outputs = self.disturbed[:, 2:] + self.acting[:, 2:] @ (sensitivity @ laws @ self.disturbed[:, :2])
        shaping = self.frequency[:, None] ** np.array([0, 0, 0.5, 2, 0])
        peaks = np.abs([*np.diagonal(sensitivity, axis1=1, axis2=2).T, sensitivity[:, :2, 0].sum(axis=1)])
        margins = 1 / np.maximum.reduceat(peaks, self.bands, axis=1)
        return np.sqrt(((np.abs(outputs) ** 2).sum(axis=2) * shaping).sum(axis=0)), margins.ravel()

    def cost(self, figures: Array) -> float:
        efforts = figures[3:] / usual(self.d)
        emphasis = np.interp(self.station.wind / self.d.rated_wind, *PLATFORM_EMPHASIS)
        roughness = self.d.roughest_turbulence / REFERENCE_INTENSITY["B"]
        peak = PEAK * roughness * figures[0] / (self.d["turbine.gear_ratio"] * self.d.rated_speed)
        wall = WALL * max(math.log(peak / max(self.d["supervisor.overspeed_trip"] - 1, 0.05)), 0.0) ** 2
        return float(
            weights(self.d) * [1, emphasis, 1] @ np.log(figures[:3]) + EFFORT_WEIGHT * efforts @ efforts + wall
        )


def _gains_at(d: Design, station: Station) -> Array:
    return np.array([d.at(name, station) if name in PI or d["floating.enabled"] else 0.0 for name in PI + FEEDBACK])


def _optimise(
    problem: Problem, free: NDArray[np.bool_], guess: Array, damping: float, beside: Array | None
) -> tuple[Array, Array]:
    """Return the best gains, and their coordinates: logarithms for the PI, shares of decoupling for the feedback.

    The PI stays near that of the gains `beside` it.
    """
    d, present = problem.d, _gains_at(problem.d, problem.station)
    goals = d["tuning.modulus_margin"] + 0.03, damping  # later loops need a little of the margin
    known: dict[bytes, tuple[float, Array]] = {}

    def gains(x: Array) -> Array:
        whole = np.zeros(6)
        whole[free] = x
        proportional = problem.unit_gain * math.exp(whole[0]) if free[0] else present[0]
        integral = max(proportional, 0.01 * problem.unit_gain) / pitch.longest_reset(d) * math.exp(whole[1])
        return np.asarray(
            np.where(free, np.r_[proportional, integral, whole[2:] * np.repeat(problem.decoupling, 2)], present)
        )

    def trial(x: Array) -> tuple[float, Array]:
        if x.tobytes() not in known:
            figures, margins = problem.evaluate(gains(x))
            room = np.r_[margins - goals[0], problem.damping(gains(x)) - goals[1]]
            if problem.station.entry == 0:  # its feedback acts below rated too, where the speed loop rests
                alone = np.r_[0, 0, gains(x)[2:]]
                room = np.r_[room, problem.evaluate(alone)[1] - goals[0], problem.damping(alone) - 0.5 * goals[1]]
            if beside is not None:
                jumps = np.log(gains(x)[:2][free[:2]] / beside[:2][free[:2]])
                room = np.r_[room, 0.1 * (math.log(LARGEST_JUMP) - np.r_[jumps, -jumps])]
            known[x.tobytes()] = problem.cost(figures) + 0.002 * float(x @ x) + PULL * np.sum((x - guess) ** 2), room
        return known[x.tobytes()]

    cost: Any = lambda x: trial(x)[0]  # noqa: E731
    holds: Any = {"type": "ineq", "fun": lambda x: trial(x)[1]}
    search: Any = {"maxiter": 15, "ftol": 1e-3, "eps": 1e-5}
    for first in (guess, *_STARTS[:, free]):
        for _ in range(5):  # in short strides, since a long one can leap to gains whose margins hide an instability
            box: Any = np.clip(first[:, None] + [-STRIDE, STRIDE], *_BOUNDS[:, free, None])
            found = minimize(cost, first, method="SLSQP", bounds=box, constraints=holds, options=search).x
            inside, first = np.abs(found - first).max() < 0.99 * STRIDE, found
            if inside:
                break
        if any(room.min() > -SLACK for _, room in known.values()):
            break
    best = np.frombuffer(min(known, key=lambda x: (max(-known[x][1].min(), SLACK), known[x][0])))
    return gains(best), best


def _fallback(problem: Problem, gains: Array) -> float:
    shares = np.geomspace(1, 0.05, 19)
    dampings = np.array([problem.damping(np.r_[share * gains[:2], np.zeros(4)]) for share in shares])
    goal = min(FALLBACK_DAMPING * problem.d["tuning.platform_damping"], _within_reach(float(dampings.max())))
    return float(shares[np.argmax(dampings >= goal)])


def _within_reach(most: float) -> float:
    """The last bit of the `most` damping that any gains give would cost the speed loop all of its own."""
    return most - 0.2 * abs(most)


def _choose(problem: Problem, chosen: list[str], guess: Array, beside: Array | None = None) -> Array:
    """Put the best gains into the tables, and return their coordinates."""
    d, free = problem.d, np.array([name in chosen for name in PI + FEEDBACK])
    gains, found = _optimise(problem, free, guess, goal := d["tuning.platform_damping"], beside)
    if 0 < (reached := problem.damping(gains)) < goal - SLACK:
        gains, found = _optimise(problem, free, guess, _within_reach(reached), beside)
    for name, gain in zip(chosen, gains[free], strict=True):
        d.put_at(name, problem.station, gain)
    return found


def _ease(problem: Problem, neighbour: Problem, chosen: list[str], guess: Array) -> Array | None:
    """Bring the PI near its neighbour's if it is far off, unless that costs the platform its damping."""
    d = problem.d
    beside, own = _gains_at(d, neighbour.station), _gains_at(d, problem.station)
    pairs = [(a, b) for name, a, b in zip(PI, beside, own, strict=False) if name in chosen]
    if not any(max(pair) > (1 + 10 * SLACK) * LARGEST_JUMP * min(pair) for pair in pairs):
        return None
    found = _choose(problem, chosen, guess, beside)
    if problem.damping(_gains_at(d, problem.station)) > min(problem.damping(own), d["tuning.platform_damping"]) - SLACK:
        return found
    for name, gain in zip(PI + FEEDBACK, own, strict=True):
        if name in chosen:
            d.put_at(name, problem.station, gain)
    return None


def _choose_all(problems: list[Problem], chosen: list[str]) -> None:
    """Go down from high wind, where the problem is easy. Then ease the jumps, upwards and where need be downwards."""
    found = [np.array([0.0, 1.5, 0, 0.5, 0, 0])[[name in chosen for name in PI + FEEDBACK]]]
    for problem in reversed(problems):
        found.insert(0, _choose(problem, chosen, found[0]))
    entries = range(len(problems))
    for beside, entry in (*pairwise(entries), *pairwise(reversed(entries))):
        eased = _ease(problems[entry], problems[beside], chosen, 0.5 * (found[beside] + found[entry]))
        found[entry] = found[entry] if eased is None else eased


def _take_sea(d: Design) -> None:
    sea = d.machine.sea
    if sea and "tuning.wave_height" not in d.fixed and d["tuning.wave_height"] < sea.height <= ROUGHEST_SEA:
        d.put("tuning.wave_height", sea.height)
        d.put("tuning.wave_period", sea.period)


def tune(d: Design) -> None:
    if not d.machine.platform:
        return
    _take_sea(d)
    problems, goal = [Problem(d, station) for station in d.above_rated], d["tuning.platform_damping"]
    if chosen := [name for name in PI + FEEDBACK * bool(d["floating.enabled"]) if name not in d.fixed]:
        _choose_all(problems, chosen)
    for problem in problems:
        d.put_at("floating.fallback", problem.station, _fallback(problem, _gains_at(d, problem.station)))
    least = min(problem.damping(_gains_at(d, problem.station)) for problem in problems)
    d.fixed |= set(PI)  # the optimiser of the other gains knows nothing of the platform
    period = 1 / natural.frequencies(d.machine).platform
    d.remarks.append(
        f"The platform pitches with a period of {period:.1f} s, and its least damping ratio is {least:.2f}."
    )
    if least < goal - 0.005:
        d.remarks.append(
            f"That is short of tuning.platform_damping, {goal:g}, which no free gains reach at every wind."
        )
