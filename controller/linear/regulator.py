"""A linear-quadratic regulator behind its steady Kalman filter, as one small filter of complex modes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_continuous_are, solve_continuous_lyapunov

from rotorloop.blocks.declare import Array
from rotorloop.linear.reduction import balanced, rescaled
from rotorloop.linear.system import Response, System, diagonal


@dataclass(frozen=True)
class Modes:
    """y = Re sum_k out_k s / (s - pole_k) into_k . u, which has no steady gain."""

    poles: Response
    into: Response
    out: Response

    def system(self, inputs: Sequence[str], outputs: Sequence[str]) -> System:
        a = diagonal([np.array([[p.real, -p.imag], [p.imag, p.real]]) for p in self.poles])
        driven = self.poles[:, None] * self.into
        b = np.stack([driven.real, driven.imag], axis=1).reshape(len(a), -1)
        c = np.stack([self.out.real, -self.out.imag], axis=1).reshape(len(a), -1).T
        return System(a, b, c, (self.out.T @ self.into).real, tuple(inputs), tuple(outputs))


def smaller(a: Array, b: Array, c: Array, order: int) -> tuple[Array, Array, Array]:
    """Balanced truncation of a stable system whose states have any units."""
    return balanced(*rescaled(a, b, c), min(order, len(a)))


def deviations(a: Array, noise: Array, c: Array) -> Array:
    """Return each output's standard deviation under white noise of unit intensity."""
    a, noise, c = rescaled(a, noise, c)
    return np.asarray(np.sqrt(np.abs(np.diag(c @ solve_continuous_lyapunov(a, -noise @ noise.T) @ c.T))))


def lqg(
    a: Array, b: Array, noise: Array, costs: Array, measured: Array, price: float, doubt: float
) -> tuple[Array, Array, Array]:
    """Return the law from the `measured` rows to the inputs that minimises |costs x|^2 + price |u|^2.

    `noise` is how white noise of unit intensity drives the states, and `doubt` the intensity of each sensor's.
    """
    gain = b.T @ solve_continuous_are(a, b, costs.T @ costs, price * np.eye(b.shape[1])) / price
    observer = (
        solve_continuous_are(a.T, measured.T, noise @ noise.T, doubt * np.eye(len(measured))) @ measured.T / doubt
    )
    return a - b @ gain - observer @ measured, observer, -gain


def as_modes(a: Array, b: Array, c: Array, most: int) -> Modes | None:
    """Reduce a law without steady gain to `most` modes, or return None if it is not stable by itself."""
    if np.linalg.eigvals(a).real.max() > -1e-4:
        return None
    for order in range(2 * most, 0, -1):
        small, into, out = smaller(a, b, c, order)
        poles, shapes = np.linalg.eig(small.astype(float))
        kept = poles.imag >= 0
        if kept.sum() <= most and -1e4 < poles.real.min() <= poles.real.max() < -1e-4:
            weights = np.linalg.solve(shapes, into) / poles[:, None] * np.where(poles.imag > 0, 2, 1)[:, None]
            return Modes(*(np.asarray(part, complex)[kept] for part in (poles, weights, (out @ shapes).T)))
    return None
