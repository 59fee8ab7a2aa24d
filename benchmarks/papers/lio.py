"""Lio, Jones and Rossiter's tower motion estimator, beside the NREL 5 MW on the built-in plant.

Their case is 18 m/s at an intensity of 16%, and they name no damper of the tower.
"""

import numpy as np
from plain import tune
from scipy import signal
from spread import spread

from rotorloop import Turbine, simulate

SEEDS = range(31, 35)
BAND = signal.butter(2, (0.25, 0.4), "bandpass", fs=20, output="sos")  # around the tower's frequency


def _pairs(parameters, turbulence, cases):
    runs = (simulate(parameters, wind=wind, turbulence=turbulence, seed=seed, dt=0.05).series for wind, seed in cases)
    return [np.array([s["tower_velocity"], s["QD_TFA1"]])[:, s["Time"] > 60] for s in runs]


def _correlations(pairs):
    return spread([np.corrcoef(pair)[0, 1] for pair in pairs])


def rows():
    damped = tune(Turbine.nrel5mw())
    undamped = damped.replace({"fore_aft_damper.enabled": False})
    theirs, quieter = (_pairs(p, 16, [(18, seed) for seed in SEEDS]) for p in (undamped, damped))
    error, damped_error = (spread([np.std(a - b) for a, b in pairs], ".3f", "m/s") for pairs in (theirs, quieter))
    cases = [(wind, 100 * wind + seed) for wind in (6, 9, 12, 16, 24) for seed in SEEDS[:2]]
    free, held = (_pairs(p, "B", cases) for p in (undamped, damped))
    free_band, held_band = ([signal.sosfiltfilt(BAND, pair) for pair in pairs] for pairs in (free, held))
    return [
        (
            "Rms error of the tower's velocity, 18 m/s at 16%", "0.033 m/s", error,
            f"With our damper: {damped_error}. Theirs is in FAST. Ours also reads the speed, and is scheduled",
        ),
        ("Its correlation with the truth there", "Matches well, in a plot", _correlations(theirs), ""),
        (
            "The same from 6 to 24 m/s, class B", "Not shown", _correlations(free),
            f"With our damper: {_correlations(held)}",
        ),
        (
            "The same, from 0.25 to 0.4 Hz only", "Not shown", _correlations(free_band),
            f"With our damper: {_correlations(held_band)}. It leaves less motion beside the same error in the thrust",
        ),
    ]  # fmt: skip
