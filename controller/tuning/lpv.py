"""LPV pitch control: its dynamics from an H-infinity synthesis on the rigid rotor, its gains from the whole model.

Around the loop's crossover, the filtered speed is -authority / (s^2 + damping s + stiffness) times the pitch. The
synthesis sees that plant with the authority divided out, and time in radians of the rotor's turn.
"""

from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import minimize

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.linear.system import System, series
from rotorloop.loops.lpv import ORDER
from rotorloop.offshore import lpv
from rotorloop.tuning import speed_filter
from rotorloop.tuning.design import Design, Station
from rotorloop.tuning.speed_loop import NAME, SpeedLoop

GAINS = ("lpv.gain_1", "lpv.gain_2", "lpv.gain_3", "lpv.integral_gain", "lpv.proportional_gain")
TOP_WIND = 2.2  # of the second vertex, over rated wind
BAND = (0.12, 0.8)  # in which the plant is fitted, over rated speed
SPEED_WEIGHT, WIND_WEIGHT, FASTEST = 0.5, 0.5, 4.0
LEAST_DRAG = 0.22  # of the compensator's rotor, over rated speed: while the pitch saturates, the torque loop holds it
RECOVERY = 1.0  # weight of the speed's correction; the compensator's slow pole is 1 + its square times the rotor's
BANDS = 8
_SEARCH: Any = {"maxiter": 60, "ftol": 1e-5}


def _terms(d: Design, station: Station) -> System:
    """From the overspeed to what each gain multiplies: the integrals of the states and of itself, and itself."""
    blend, size = np.array([1 - d.at("lpv.blend", station), d.at("lpv.blend", station)]), 2 * ORDER + 1
    a, b, unit = np.eye(size, k=-ORDER), np.zeros((size, 1)), np.eye(size + 1)
    a[:ORDER, :ORDER], b[:ORDER] = (
        np.tensordot(blend, d.table(k).reshape(2, ORDER, -1), 1) for k in ("lpv.a", "lpv.b")
    )
    a[-1], b[-1] = 0, 1
    return System(a, b, unit[ORDER:, :size], unit[ORDER:, size:], ("filtered_speed",), GAINS)


def law(d: Design, station: Station) -> System | None:
    if station.entry is None:
        return None
    terms, gains = _terms(d, station), np.array([d.at(key, station) for key in GAINS])
    kept = np.r_[np.eye(ORDER, len(terms.a)), gains[None] @ terms.c]  # the states, and the one integral that sums all
    own = System(
        kept @ terms.a @ np.eye(len(terms.a), ORDER + 1), kept @ terms.b, np.eye(1, ORDER + 1, ORDER),
        gains[None] @ terms.d, terms.inputs, ("pitch",),
    )  # fmt: skip
    return series(speed_filter.model(d), own)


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


def _synthesise(d: Design, plants: Array) -> None:
    """Put the law's dynamics and its compensator."""
    speed, wind = d.rated_speed, np.array([station.point.wind for station in d.above_rated])
    blend = np.interp(wind, [wind[0], max(TOP_WIND * d.rated_wind, wind[1])], [0, 1])
    weights = np.c_[1 - blend, blend]
    inside = max(int((blend < 1).sum()), 2)
    ends = np.linalg.lstsq(weights[:inside], plants[:inside, :2] / [speed**2, speed])[0]
    found = lpv.synthesise([_vertex(*end) for end in ends], FASTEST)
    d.put("lpv.wind", wind)
    d.put("lpv.blend", blend)
    d.put("lpv.a", speed * found.a)
    d.put("lpv.b", speed * found.b / np.abs(found.b).max())

    ends[:, 0] = np.maximum(ends[:, 0], LEAST_DRAG * ends[:, 1])
    rotors = [np.array([[0, 1], [-stiffness, -damping]]) for stiffness, damping in ends]
    feedback, _ = lpv.anti_windup(rotors, np.array([[0.0], [1]]), np.array([[RECOVERY * ends[0, 0], 0]]))
    d.put("lpv.authority", plants[:, 2])
    for key, values in zip(("stiffness", "damping"), (weights @ ends * [speed**2, speed]).T, strict=True):
        d.put(f"lpv.{key}", values)
    for key, values in zip(("gain", "damping"), (weights @ -feedback[:, 0] * [speed**2, speed]).T, strict=True):
        d.put(f"lpv.recovery_{key}", values)


def _apply(d: Design, station: Station, start: Array, change: Array, share: float) -> None:
    for key, value in zip(GAINS, start + share * change, strict=True):
        d.put_at(key, station, value)


def _choose_gains(d: Design, station: Station, loop: SpeedLoop) -> float:
    """Seek the least speed deviation within the margin and the travel, from the PI on. Return it over the PI's."""
    frequency = loop.frequency
    terms = _terms(d, station).response(frequency)[:, :, 0]
    pi = np.r_[np.zeros(ORDER), d.at("pitch.integral_gain", station), d.at("pitch.proportional_gain", station)]
    over_pi = (terms / loop.present[:, None])[frequency < 3 * d.rated_speed]
    steps = np.linalg.inv(np.linalg.qr(np.r_[over_pi.real, over_pi.imag] / np.sqrt(len(over_pi)))[1])  # of like effect
    reference, goal = loop.deviations(loop.variances(loop.present)), d["tuning.modulus_margin"] + 0.003
    allowed = d["lpv.travel"] * np.hypot(reference.travel, loop.cyclic_travel)
    bands = np.linspace(0, len(frequency), BANDS, endpoint=False).astype(int)

    def speed(gains: Array) -> float:
        return loop.deviations(loop.variances(terms @ gains)).speed / reference.speed

    def room(x: Array) -> Array:
        trial = terms @ (pi + steps @ x)
        travel = np.hypot(loop.deviations(loop.variances(trial)).travel, loop.cyclic_travel)
        margins = 1 / np.maximum.reduceat(np.abs(loop.sensitivity(trial)), bands)
        return np.append(margins - goal, 10 * (allowed - travel) / reference.travel)

    cost: Any = lambda x: speed(pi + steps @ x)  # noqa: E731
    holds: Any = {"type": "ineq", "fun": room}
    best = minimize(cost, 0 * pi, method="SLSQP", bounds=[(-1, 1)] * len(pi), constraints=holds, options=_SEARCH).x
    d.back_off([station], partial(_apply, d, station, pi, steps @ best))  # for the other loops' margins
    return speed(np.array([d.at(key, station) for key in GAINS]))


def tune(d: Design) -> None:
    if not d.is_asked_for("lpv"):
        d.switch_off("lpv.enabled")
        return
    if d["floating.enabled"] or d.is_asked_for("fixed_pitch"):
        raise InputError("lpv.enabled: this law is for blades that pitch, on a tower with a fixed foundation")
    loops = [SpeedLoop(d, station) for station in d.above_rated]
    try:
        _synthesise(d, np.array([_fit(loop, d.rated_speed) for loop in loops]))
    except lpv.InfeasibleError as error:
        raise InputError(f"lpv.enabled: no law was found for this turbine: {error}") from None
    d.laws[NAME] = law
    left = [100 * _choose_gains(d, station, loop) for station, loop in zip(d.above_rated, loops, strict=True)]
    d.remarks.append(f"The LPV law should leave {min(left):.0f} to {max(left):.0f}% of the PI's speed deviation.")
