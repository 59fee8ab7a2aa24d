"""The pitch actuator, and the noise of the root moment sensors, which the fault detectors' Kalman filter rests on."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_discrete_are
from scipy.optimize import least_squares
from scipy.signal import lfilter, ss2tf

from rotorloop.blocks.declare import Array
from rotorloop.faults.blade_moments import PERIOD
from rotorloop.identification.record import Record
from rotorloop.identification.spectral import spectra
from rotorloop.identification.window import Roles
from rotorloop.linear.system import Response

HOST_DELAY = 0.01  # s, from a demand in the log to the actuator
ACTUATOR_BOUNDS = ([0.1 * 2 * math.pi, 0.3], [10 * 2 * math.pi, 1.5])
_CHAIN = np.array([[1, 1, 0.5], [0, 1, 1], [0, 0, 1]])  # a moment, and its first and second difference


@dataclass(frozen=True)
class Actuator:
    frequency: float
    damping: float

    def response(self, frequency: Array) -> Response:
        s = 1j * frequency / self.frequency
        return np.asarray(np.exp(-1j * frequency * HOST_DELAY) / (1 + 2 * self.damping * s + s * s))


def actuator(record: Record) -> Actuator | None:
    """Fit a second-order lag to the blades' mean pitch. None where that is not logged, or does not follow one."""
    if "applied_pitch" not in record.names:
        return None
    s = spectra(record.select(["pitch", "applied_pitch"], 0.1))
    inside = (s.coherence(1, (0,)) > 0.9) & (s.frequency < 2 * math.pi)
    if inside.sum() < 10 or s.frequency[inside].max() < 2:
        return None
    measured = s.response(Roles((0,), (1,)))[inside, 0, 0]

    def misses(x: Array) -> Array:
        return np.asarray((Actuator(*x).response(s.frequency[inside]) - measured).view(float))

    fit = least_squares(misses, [6.0, 0.7], bounds=ACTUATOR_BOUNDS)
    return Actuator(*map(float, fit.x)) if np.sqrt(np.mean(fit.fun**2)) < 0.05 else None


def moment_gains(smoothness: float) -> Array:
    """Return the Kalman gains where the noise on a moment's third difference is this share of the sensor's own."""
    drive = np.array([[1 / 6], [0.5], [1]]) * smoothness
    covariance = solve_discrete_are(_CHAIN.T, np.eye(3)[:, :1], drive @ drive.T, np.eye(1))
    return np.asarray(covariance[:, 0] / (covariance[0, 0] + 1), float)


def smoothness(record: Record) -> float | None:
    """Return the share whose filter predicts blade 1's moment best, at the detectors' own step."""
    if "root_moment" not in record.names or record.step > 2.6 * PERIOD:
        return None
    stride = max(round(PERIOD / record.step), 1)
    values = max(record.stretches, key=len)[::stride, record.names.index("root_moment")][:50_000]

    def variance(share: float) -> float:
        gains = _CHAIN @ moment_gains(share)[:, None]
        top, bottom = ss2tf(_CHAIN - gains @ np.eye(1, 3), gains, -np.eye(1, 3), np.eye(1))
        return float(np.var(lfilter(np.ravel(top), bottom, values - values[0])[len(values) // 10 :]))

    return float(min(np.geomspace(1e-3, 30, 46), key=variance) * (PERIOD / (stride * record.step)) ** 2.5)
