"""Lio, Jones and Rossiter's tower motion estimator, beside the NREL 5 MW on the built-in plant."""

import numpy as np
from plain import tune

from rotorloop import Turbine, simulate


def rows():
    series = simulate(tune(Turbine.nrel5mw()), wind=16, turbulence="B", seed=31).series
    error = np.std((series["tower_velocity"] - series["QD_TFA1"])[series["Time"] > 60])
    return [("Rms error of the tower's velocity", "0.033 m/s", f"{error:.3f} m/s", "Another wind; our tower is damped")]
