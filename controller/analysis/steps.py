"""A closed loop's answer to a step."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm, matrix_balance

from rotorloop.blocks.declare import Array
from rotorloop.linear.system import System

POINTS = 1500
SETTLED = 0.05  # of the largest distance from the final value


@dataclass(frozen=True)
class Step:
    time: Array
    outputs: dict[str, Array]

    def peak(self, name: str) -> float:
        return float(self.outputs[name][np.abs(self.outputs[name]).argmax()])

    def settling_time(self, name: str) -> float:
        """Return the time after which the output stays near its last value; infinite if that is in the last fifth."""
        distance = np.abs(self.outputs[name] - self.outputs[name][-1])
        last = np.flatnonzero(distance >= SETTLED * distance.max())[-1]
        return float(self.time[last]) if last < 0.8 * POINTS else math.inf


def response(system: System, source: str, size: float, seconds: float) -> Step:
    """The samples are exact, since the input is held between them."""
    column, order, time = system.inputs.index(source), len(system.a), np.linspace(0, seconds, POINTS + 1)
    whole = np.vstack([np.c_[system.a, system.b[:, column]], np.zeros(order + 1)])
    balanced, (scale, _) = matrix_balance(whole, permute=False, separate=True)
    advance, states = expm(balanced * time[1]), np.zeros((len(time), order + 1))
    states[0, -1] = size / scale[-1]
    for i in range(POINTS):
        states[i + 1] = advance @ states[i]
    outputs = np.c_[system.c, system.d[:, column]] @ (states * scale).T
    return Step(time, dict(zip(system.outputs, outputs, strict=True)))
