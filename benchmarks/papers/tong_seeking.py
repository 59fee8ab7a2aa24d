"""Tong, Control of Large Offshore Wind Turbines, ch. 3: extremum seeking from a gain 64% too high, at 8 m/s."""

import numpy as np
from plain import tune

from rotorloop import Turbine, simulate

SCHEMES = {"conventional": "conventional", "sample_hold": "sample-and-hold", "minimal": "minimal"}


def _power(parameters, seconds, last):
    series = simulate(parameters, wind=8, seconds=seconds, dt=0.04).series
    return np.mean(series["GenPwr"][series["Time"] > seconds - last])


def rows():
    turbine, found = Turbine.nrel5mw(), []
    tuned = tune(turbine)
    wrong = {"torque.gain": 1.64 * tuned["torque.gain"]}
    before = _power(tuned.replace(wrong), 200, 50)
    for scheme, name in SCHEMES.items():
        searching = tune(turbine, wrong | {"esc.enabled": True, "esc.scheme": scheme})
        gain = _power(searching, 3000, 2 * searching["esc.period"]) / before - 1
        found.append((f"Power won by {name} extremum seeking", "4.3 to 4.4%", f"{gain:.1%}", ""))
    return found
