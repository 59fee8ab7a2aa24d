"""Whether an input moves of its own accord. One that only answers the outputs shows the controller, not the plant."""

import numpy as np
from numpy.typing import NDArray

from rotorloop.identification.record import Record
from rotorloop.identification.spectral import Spectra, spectra
from rotorloop.identification.views import OUTPUTS, TESTS
from rotorloop.identification.window import Window, moments, regress, residual

LAGS = 12


def _explained(s: Spectra, band: NDArray[np.bool_]) -> float:
    """The share of the first signal that the others explain, less what chance alone gives."""
    tests = tuple(range(1, s.cross.shape[1]))
    chance = min(len(tests) / max(s.averages, 1), 0.9)
    return (float(s.coherence(0, tests)[band].mean()) - chance) / (1 - chance)


def own_share(record: Record, name: str, step: float, low: float, high: float) -> float:
    """Return the share of an input's power, between two frequencies in rad/s, that is no feedback.

    Where the log lacks the test signals, it is the share that stems from the input's own innovations, in an
    autoregression of the input and every output.
    """
    tests = [test for test in TESTS.values() if test in record.names]
    others = tests or [other for other in record.names if other in OUTPUTS]
    part = record.select([name, *others], step)
    deviation, part = float(part.deviations()[0]), part.normalised()
    s = spectra(part)
    band = np.abs(s.frequency - 0.5 * (low + high)) <= max(0.5 * (high - low), s.frequency[0])
    if tests:
        return max(_explained(s, band), 0.0)
    w = Window(moments(part.stretches, LAGS, 1)[0])
    everything = tuple(range(len(part.names)))
    law = regress(w(everything), w(everything, -LAGS, 0))
    innovations = w(everything) - law @ w(everything, -LAGS, 0)
    rest = residual(innovations[:1], innovations[1:])[0]
    delays = np.exp(-1j * np.outer(s.frequency[band] * part.step, np.arange(LAGS, 0, -1)))
    loop = np.eye(len(law)) - np.einsum("fl,ilj->fij", delays, law.reshape(len(law), LAGS, -1))
    power = rest @ rest * np.abs(np.linalg.inv(loop)[:, 0, 0]) ** 2
    if record.step * high < 1:  # a sensor's noise is no excitation, and shows alone at the top of a fast log's band
        top = spectra(record.select([name])).power(0)
        power -= np.median(top[-len(top) // 5 :]) * record.step / part.step / deviation**2
    return float(np.clip(np.median(power / s.power(0)[band]), 0, 1))
