"""LPV pitch control: an H-infinity synthesis on the rigid rotor, with its output gains refined on the whole model.

Around the loop's crossover, the filtered speed is -authority / (s^2 + damping s + stiffness) times the pitch. The
synthesis sees that plant with the authority divided out, and time in radians of the rotor's turn.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import minimize

from rotorloop.analysis.feedback import Response, series, transfer
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.loops.lpv import ORDER
from rotorloop.offshore import lpv
from rotorloop.tuning import speed_filter
from rotorloop.tuning.design import Design, Station
from rotorloop.tuning.speed_loop import NAME, SpeedLoop
from rotorloop.turbine.linear import System

GAINS = ("lpv.gain_1", "lpv.gain_2", "lpv.gain_3", "lpv.direct_gain")
TOP_WIND = 2.2  # of the second vertex, over rated wind
BAND = (0.12, 0.8)  # in which the plant is fitted, over rated speed
SPEED_WEIGHT, WIND_WEIGHT, FASTEST = 0.5, 0.5, 4.0
LEAST_DRAG = 0.22  # of the compensator's rotor, over rated speed: while the pitch saturates, the torque loop holds it
RECOVERY = 1.0  # weight of the speed's correction; the compensator's slow pole is 1 + its square times the rotor's
BANDS = 8
_SEARCH: Any = {"maxiter": 60, "ftol": 1e-5}


def _states(d: Design, station: Station) -> System:
    """From the overspeed to the law's states and the overspeed itself."""
    blend = np.array([1 - d.at("lpv.blend", station), d.at("lpv.blend", station)])
    a, b = (np.tensordot(blend, d.table(key).reshape(2, ORDER, -1), 1) for key in ("lpv.a", "lpv.b"))
    return System(a, b, np.eye(ORDER + 1, ORDER), np.eye(ORDER + 1)[:, ORDER:], ("filtered_speed",), GAINS)


def law(d: Design, station: Station) -> System | None:
    if station.entry is None:
        return None
    states, gains = _states(d, station), np.array([[d.at(key, station) for key in GAINS]])
    rate = replace(states, c=gains @ states.c, d=gains @ states.d, outputs=("rate",))
    return series(series(speed_filter.model(d), rate), transfer([1], [1, 0], "rate", "pitch"))


def _fit(loop: SpeedLoop, rated_speed: float) -> tuple[float, float, float]:
    """Return the stiffness, damping and authority."""
    inside = (loop.frequency > BAND[0] * rated_speed) & (loop.frequency < BAND[1] * rated_speed)
    terms = np.vander(1j * loop.frequency, 3, increasing=True) * -(loop.by_pitch[:, 0] * loop.filter)[:, None]
    low, middle, high = np.linalg.lstsq(np.r_[terms[inside].real, terms[inside].imag], np.repeat([1, 0], inside.sum()))[
        0
    ]
    middle = abs(middle)
    high = float(np.clip(high, 0.2 * middle / rated_speed, 3 * middle / rated_speed))
    return low / high, middle / high, 1 / high


def _vertex(stiffness: float, damping: float) -> lpv.Vertex:
    """The states are the pitch beyond the wind's steady one, the acceleration and the speed. Wind is a random walk."""
    unit = np.eye(ORDER)
    return lpv.Vertex(
        a=np.array([[0, 0, 0], [-1, -damping, -stiffness], [0, 1, 0]]),
        b1=np.outer(unit[0], [WIND_WEIGHT, 0]),
        b2=unit[:, :1],
        c1=np.outer([SPEED_WEIGHT, 0], unit[2]),
        c2=unit[2:],
        d11=np.zeros((2, 2)),
        d12=np.array([[0.0], [1]]),
        d21=np.array([[0.0, 1]]),
    )


def _synthesise(d: Design, plants: Array) -> Array:
    """Put the law's dynamics and its compensator, and return the output gains at each station."""
    speed, wind = d.rated_speed, np.array([station.point.wind for station in d.above_rated])
    blend = np.interp(wind, [wind[0], max(TOP_WIND * d.rated_wind, wind[1])], [0, 1])
    weights = np.c_[1 - blend, blend]
    inside = max(int((blend < 1).sum()), 2)
    ends = np.linalg.lstsq(weights[:inside], plants[:inside, :2] / [speed**2, speed])[0]
    found = lpv.synthesise([_vertex(*end) for end in ends], FASTEST)
    size = np.abs(found.b).max()
    d.put("lpv.wind", wind)
    d.put("lpv.blend", blend)
    d.put("lpv.a", speed * found.a)
    d.put("lpv.b", speed * found.b / size)

    ends[:, 0] = np.maximum(ends[:, 0], LEAST_DRAG * ends[:, 1])
    rotors = [np.array([[0, 1], [-stiffness, -damping]]) for stiffness, damping in ends]
    feedback, level = lpv.anti_windup(rotors, np.array([[0.0], [1]]), np.array([[RECOVERY * ends[0, 0], 0]]))
    d.put("lpv.authority", plants[:, 2])
    for key, values in zip(("stiffness", "damping"), (weights @ ends * [speed**2, speed]).T, strict=True):
        d.put(f"lpv.{key}", values)
    for key, values in zip(("gain", "damping"), (weights @ -feedback[:, 0] * [speed**2, speed]).T, strict=True):
        d.put(f"lpv.recovery_{key}", values)
    d.remarks.append(f"LPV pitch: H-infinity level {found.levels.max():.2f}; its compensator's is {level:.2f}.")
    return np.column_stack([weights @ found.c[:, 0] * size * speed**3 / plants[:, 2:], np.zeros(len(wind))])


def _apply(d: Design, station: Station, start: Array, end: Array, share: float) -> None:
    for key, value in zip(GAINS, start + share * (end - start), strict=True):
        d.put_at(key, station, value)


def _refine(d: Design, station: Station, loop: SpeedLoop) -> None:
    """Seek the least speed deviation within the margin and the travel, from the gains that are most like the PI."""
    frequency = loop.frequency
    terms: Response = _states(d, station).response(frequency)[:, :, 0] / (1j * frequency[:, None])
    over_pi = (terms / loop.present[:, None])[frequency < 3 * d.rated_speed]
    stacked = np.r_[over_pi.real, over_pi.imag]
    like_pi = np.linalg.lstsq(stacked, np.repeat([1, 0], len(over_pi)))[0]
    steps = np.linalg.inv(np.linalg.qr(stacked / np.sqrt(len(over_pi)))[1])  # each changes the law about as much
    reference, goal = loop.deviations(loop.variances(loop.present)), d["tuning.modulus_margin"] + 0.003
    bands = np.linspace(0, len(frequency), BANDS, endpoint=False).astype(int)

    def speed(x: Array) -> float:
        return loop.deviations(loop.variances(terms @ (like_pi + steps @ x))).speed / reference.speed

    def room(x: Array) -> Array:
        trial = terms @ (like_pi + steps @ x)
        travel = loop.deviations(loop.variances(trial)).travel / reference.travel
        margins = 1 / np.maximum.reduceat(np.abs(loop.sensitivity(trial)), bands)
        return np.append(margins - goal, 10 * (d["lpv.travel"] - travel))

    holds: Any = {"type": "ineq", "fun": room}
    best = minimize(speed, np.zeros(4), method="SLSQP", bounds=[(-1, 1)] * 4, constraints=holds, options=_SEARCH).x
    trial = dict(zip(GAINS, like_pi + steps @ best, strict=True))
    margins = [min(d.margins(s).values()) for s in (replace(station, trial=trial), station)]
    if margins[0] > 0 and margins[0] >= min(goal - 0.008, margins[1]):
        _apply(d, station, 0 * like_pi, like_pi + steps @ best, 1.0)
    else:
        d.back_off([station], partial(_apply, d, station, like_pi, like_pi + steps @ best))


def tune(d: Design) -> None:
    if "lpv.enabled" not in d.fixed or not d["lpv.enabled"]:
        d.switch_off("lpv.enabled")
        return
    if d["floating.enabled"] or ("fixed_pitch.enabled" in d.fixed and d["fixed_pitch.enabled"]):
        raise InputError("lpv.enabled: this law is for blades that pitch, on a tower with a fixed foundation")
    loops = [SpeedLoop(d, station) for station in d.above_rated]
    try:
        gains = _synthesise(d, np.array([_fit(loop, d.rated_speed) for loop in loops]))
    except lpv.InfeasibleError as error:
        raise InputError(f"lpv.enabled: no law was found for this turbine: {error}") from None
    d.laws[NAME] = law
    for station, loop, synthesised in zip(d.above_rated, loops, gains, strict=True):
        d.back_off([station], partial(_apply, d, station, 0 * synthesised, synthesised))
        _refine(d, station, loop)
