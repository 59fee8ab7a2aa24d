"""How well a model predicts data that it has not seen (Kanev et al., section 16.2.3)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from rotorloop.blocks.declare import Array
from rotorloop.identification.model import Fit

LAGS = 20


@dataclass(frozen=True)
class Validation:
    """For the first output. Each chance is that of a correlation as large as was found, were the model exact."""

    variance_accounted_for: float  # by the prediction one step ahead
    autocorrelation: float  # of the errors: the largest
    white_chance: float
    cross_correlation: float  # of the errors with earlier inputs: the largest
    independent_chance: float


def errors(fit: Fit, stretches: Sequence[Array], settling: int) -> Array:
    """Return the prediction errors, less each stretch's first rows."""
    inputs, outputs = list(fit.roles.inputs), list(fit.roles.outputs)
    return np.vstack([fit.fitted.innovations(s[:, inputs], s[:, outputs])[settling:] for s in stretches])


def _earlier(series: Array) -> Array:
    return np.hstack([series[LAGS - lag : -lag] for lag in range(1, LAGS + 1)])


def _correlation(error: Array, series: Array) -> tuple[float, float]:
    """Return the largest correlation with an earlier value, and the chance in a Lagrange multiplier test of all."""
    now, earlier = error[LAGS:] - error[LAGS:].mean(), _earlier(series - series.mean(axis=0))
    gram, cross = earlier.T @ earlier, earlier.T @ now
    weights, _, rank, _ = np.linalg.lstsq(gram, cross, rcond=1e-10)
    largest = np.abs(cross / np.sqrt(np.maximum(np.diag(gram) * (now @ now), 1e-300))).max()
    return float(largest), float(chdtrc(max(rank, 1), len(now) * (cross @ weights) / (now @ now)))


def validate(fit: Fit, output: int, stretches: Sequence[Array], settling: int) -> Validation:
    error = errors(fit, stretches, settling)[:, fit.roles.outputs.index(output)]
    rows = np.vstack([stretch[settling:] for stretch in stretches])
    return Validation(
        max(1 - float(error.var() / rows[:, output].var()), 0.0),
        *_correlation(error, error[:, None]),
        *_correlation(error, rows[:, list(fit.roles.inputs)]),
    )
