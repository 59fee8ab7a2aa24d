"""Whether an input moves of its own accord. One that only answers the outputs shows the controller, not the plant."""

import numpy as np
from numpy.typing import NDArray

from rotorloop.identification.record import Record
from rotorloop.identification.spectral import Spectra, spectra
from rotorloop.identification.views import OUTPUTS, TESTS
from rotorloop.identification.window import Window, moments, regress

LAGS = 12


def _explained(s: Spectra, band: NDArray[np.bool_]) -> float:
    """The share of the first signal that the others explain, less what chance alone gives."""
    tests = tuple(range(1, s.cross.shape[1]))
    chance = min(len(tests) / max(s.averages, 1), 0.9)
    return (float(s.coherence(0, tests)[band].mean()) - chance) / (1 - chance)


def own_share(record: Record, name: str, step: float, low: float, high: float) -> float:
    """Return the share of an input's power, between two frequencies in rad/s, that is no feedback.

    Where the log lacks the test signals, it is what an ARX model of the controller, on every output, leaves over.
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
    causes = np.vstack([w((0,), -LAGS, 0), w(tuple(range(1, len(part.names))), -LAGS, 1)])
    law = regress(w((0,)), causes)[0]
    rest = w((0,))[0] - law @ causes
    own = 1 - np.exp(-1j * np.outer(s.frequency[band] * part.step, np.arange(LAGS, 0, -1))) @ law[:LAGS]
    power = rest @ rest / np.abs(own) ** 2
    if record.step * high < 1:  # a sensor's noise is no excitation, and shows alone at the top of a fast log's band
        top = spectra(record.select([name])).power(0)
        power -= np.median(top[-len(top) // 5 :]) * record.step / part.step / deviation**2
    return float(np.clip(np.median(power / s.power(0)[band]), 0, 1))
