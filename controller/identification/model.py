"""A sampled linear model with its noise."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import oaconvolve

from rotorloop.blocks.declare import Array
from rotorloop.identification.window import Roles
from rotorloop.linear.system import Response, System

PREDICTOR_MEMORY = 256


@dataclass(frozen=True)
class Model:
    """x(t + 1) = a x + b u + k e and y = c x + d u + e, where e is white. `k` is the Kalman gain."""

    a: Array
    b: Array
    c: Array
    d: Array
    k: Array

    def response(self, angles: Array) -> Response:
        """Return the transfer matrix at each frequency, in radians for each step."""
        poles, shapes = np.linalg.eig(self.a)
        z = np.exp(1j * angles)
        if np.linalg.cond(shapes) > 1e8:
            return System(self.a, self.b, self.c, self.d, (), ()).response(-1j * z)
        return np.asarray(self.c @ shapes / (z[:, None, None] - poles) @ np.linalg.solve(shapes, self.b) + self.d)

    def innovations(self, inputs: Array, outputs: Array) -> Array:
        """Return the errors of predicting each row of outputs from the rows before it, starting from rest."""
        power, reach = self.a - self.k @ self.c, np.hstack([self.b - self.k @ self.d, self.k])[None]
        with np.errstate(all="ignore"):  # an unstable predictor shows as a huge error
            while len(reach) < min(len(outputs), PREDICTOR_MEMORY):
                power, reach = power @ power, np.concatenate([reach, power @ reach])
            pulses = np.concatenate([np.hstack([-self.d, np.eye(len(self.c))])[None], -self.c @ reach])
            errors = oaconvolve(np.hstack([inputs, outputs])[:, None], pulses, axes=0)
            return np.asarray(errors[: len(outputs)].sum(axis=2))


@dataclass(frozen=True)
class Fit:
    """The plant, and the model that was fitted to get it, which some methods take of the closed loop."""

    plant: Model
    fitted: Model
    roles: Roles  # of the fitted model
