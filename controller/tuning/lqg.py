"""The multivariable law: LQG on the cyclic plant, with the wind's rotational modes as states to feed forward from.

Three equal blades make the cyclic plant one complex input and output, m = moment_cos - j moment_sin. The wind that they
feel peaks at 0 and at plus and minus three times the rotor speed there, so a first-order mode at each models it. The
cost is the moment's variance plus a price on the demand's rate and acceleration. The optimiser's own cost chooses that
price.
"""

import cmath
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import block_diag, eig, solve_continuous_are

from rotorloop.linear.reduction import balanced, rescaled
from rotorloop.linear.system import System, parallel
from rotorloop.loops.lqg import MODES
from rotorloop.tuning import fatigue, ipc, optimiser
from rotorloop.tuning.design import Design, Station
from rotorloop.turbine import ports
from rotorloop.turbine.ports import MOMENT, PITCH

PLANT_ORDER, LEAST_DAMPING = 10, 0.08
WIND_DECAY = (0.025, 0.075, 0.1)  # over the rotor speed; 1p and 2p are slow, since shear and tower shadow last
PROBE = 0.3  # over the rotor speed: how far from each peak the wind's model is fitted to its spectrum
PRICES, NOISES = (0.01, 0.03, 0.09, 0.27, 0.8, 2.4), (0.004, 0.012, 0.036, 0.1, 0.3)
TOP_WIND = 2.4  # over rated wind
INTEGRATOR_KEYS = {"ipc.gain_1p", "ipc.gain_2p", "ipc.lead_1p_deg", "ipc.lead_2p_deg"}
ACCELERATION_PRICE = 0.05  # beside 1 on the rate; without it the law inverts the actuator, and runs into its limit


def in_use(d: Design) -> bool:
    return bool(d["lqg.enabled"]) and {1, 2} <= set(d.table("ipc.harmonics"))


def law(d: Design, station: Station) -> System | None:
    if station.entry is None:
        return None
    factor = cmath.rect(d.at("lqg.gain", station), d.at("lqg.lead", station))
    parts = [d.along(f"lqg.{name}", "lqg.decay") for name in ("decay", "frequency", "real", "imag")]
    return parallel(
        [
            System(
                ipc.rotation(complex(-a, w)),
                ipc.rotation(factor * complex(x, y)),
                np.eye(2),
                np.zeros((2, 2)),
                MOMENT[1:],
                PITCH[1:],
            )
            for a, w, x, y in zip(*parts, strict=True)
        ]
    )


def _blunted(a: Any) -> Any:
    """Give the plant's sharp modes more damping than they have, or the law would try to cancel them with its own."""
    poles, left, right = eig(a, left=True)
    more = poles.real + LEAST_DAMPING * np.abs(poles.imag)
    left, right = left[:, more > 0].conj().T, right[:, more > 0]
    return a - ((right * more[more > 0]) @ np.linalg.solve(left @ right, left)).real


def _designs(d: Design, station: Station) -> Iterator[tuple[Any, Any]]:
    """Yield the poles and residues of a stable law for each price and noise."""
    plant, speed = d.closed(station, *ipc.SLOWER_LOOPS), station.point.speed

    def source(matrix: Any, names: tuple[str, ...]) -> Any:
        return 0.5 * (matrix[..., plant.inputs.index(names[1])] + 1j * matrix[..., plant.inputs.index(names[2])])

    def target(matrix: Any, names: tuple[str, ...]) -> Any:
        return matrix[plant.outputs.index(names[1])] - 1j * matrix[plant.outputs.index(names[2])]

    # In units of the wind: the moment that 1 m/s gives, the pitch that cancels it, and time in radians of azimuth.
    steady = plant.response(np.array([0.1 * speed]))[0]
    moment = abs(source(target(steady, MOMENT), ports.WIND))
    pitch = moment / abs(source(target(steady, MOMENT), PITCH))
    b = np.c_[source(plant.b, PITCH) * pitch, source(plant.b, ports.WIND)] / speed
    a, b, c = rescaled(plant.a / speed, b, target(plant.c, MOMENT)[None] / moment)
    a, b, c = balanced(_blunted(a), b, c, PLANT_ORDER)

    frequency, peaks = station.feedback.frequency, np.array([0, -3, 3])
    density = fatigue.Turbulence(d.machine, station.point, frequency).variance[:, 1:] / np.gradient(frequency)[:, None]
    level = np.array([np.interp(abs(n * speed) + PROBE * speed, frequency, density[:, int(n < 0)]) for n in peaks])
    a = block_diag(a, np.diag(1j * peaks - WIND_DECAY))
    a[:PLANT_ORDER, PLANT_ORDER:] = b[:, 1:]
    c = np.c_[c, [[source(target(plant.d, MOMENT), ports.WIND) / moment] * 3]]
    process = np.diag(np.r_[np.zeros(PLANT_ORDER), level / level[0] * PROBE**2]).astype(complex)
    observers = [solve_continuous_are(a.conj().T, c.conj().T, process, np.eye(1) * n) @ c.conj().T / n for n in NOISES]

    # The last two states are the demand and its rate on a blade, and the input is its acceleration.
    a = block_diag(a, np.array([[-1j, 1], [0, -1j]]))
    a[:PLANT_ORDER, -2] = b[:, 0]
    c, (demand, rate) = np.c_[c, 0, 0], np.eye(len(a))[-2:, None]
    for price in PRICES:
        cost, effort = c.conj().T @ c + price * rate.T @ rate, price * ACCELERATION_PRICE
        regulator = rate @ solve_continuous_are(a, rate.T.astype(complex), cost, np.eye(1) * effort) / effort
        for observer in (np.r_[gain, np.zeros((2, 1))] for gain in observers):
            whole = a - rate.T @ regulator - observer @ c
            if np.linalg.eigvals(whole).real.max() < 0:
                small, into, out = balanced(whole, observer, demand, MODES)
                poles, shapes = np.linalg.eig(small)
                if poles.real.max() * speed < -1e-3:
                    yield (
                        poles * speed,
                        (out @ shapes)[0] * np.linalg.solve(shapes, into)[:, 0] * speed * pitch / moment,
                    )


def _put(d: Design, poles: Any, residues: Any) -> None:
    for name, values in {
        "decay": -poles.real,
        "frequency": poles.imag,
        "real": residues.real,
        "imag": residues.imag,
    }.items():
        d.put(f"lqg.{name}", values)


def _cost(d: Design) -> float:
    """Return the optimiser's cost, as a mean over the winds in which a turbine runs."""
    return float(np.mean([optimiser.score(d, s) for s in d.above_rated if s.point.wind < TOP_WIND * d.rated_wind]))


def _margin(d: Design) -> float:
    return min(margin for station in d.above_rated for margin in d.margins(station).values())


def tune(d: Design) -> None:
    """Design the law. It is on where it costs less than the integrators, unless the user has tuned those by hand."""
    station = optimiser.reference_station(d)
    to_beat, to_keep = _cost(d), min(_margin(d), d["tuning.modulus_margin"]) - 0.005
    integrators = d.laws.pop(ipc.CYCLIC)
    designs = list(_designs(d, station))
    d.laws[optimiser.LQG] = law
    d.put("lqg.gain", 1.0)
    d.put("lqg.lead", 0.0)
    scored: list[tuple[float, int, Any, Any]] = []
    for poles, residues in designs:
        _put(d, poles, residues)
        scored.append((optimiser.score(d, station), len(scored), poles, residues))
    if scored:
        _put(d, *min(scored)[2:])
        for each in d.above_rated:
            d.back_off([each], partial(d.put_at, "lqg.gain", each))
        optimiser.refine(d, ("lqg.gain", "lqg.lead_deg"))
    else:
        _put(d, np.array([-1 + 0j]), np.zeros(1, complex))
    if d.fixed & INTEGRATOR_KEYS or not (scored and in_use(d) and _margin(d) >= to_keep and _cost(d) < to_beat):
        d.switch_off("lqg.enabled")
    if not (scored and in_use(d)):
        del d.laws[optimiser.LQG]
        d.laws[ipc.CYCLIC] = integrators
