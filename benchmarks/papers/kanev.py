"""Kanev et al., Sustainable Control, ch. 1 to 14, beside the NREL 5 MW on the built-in plant."""

import numpy as np
from plain import tune

from rotorloop import Turbine, simulate

SEEDS = (31, 32, 33)


def _means(parameters, **case):
    runs = [simulate(parameters, turbulence="B", seed=s, dt=0.02, **case).figures for s in SEEDS]
    return {name: np.mean([run[name] for run in runs]) for name in runs[0]}


def _first_report(run, since):
    return float(run.messages[0].split()[0]) - since


def rows():
    tuned = tune(Turbine.nrel5mw(), {"faults.enabled": True, "events.enabled": True})
    collective, integrators = tuned.replace({"ipc.harmonics": []}), tuned.replace({"lqg.enabled": False})
    on, off = (_means(parameters, wind=16, seconds=400) for parameters in (integrators, collective))
    blade, tilt = (1 - on[name] / off[name] for name in ("blade_del", "tilt_del"))
    yaw = _first_report(simulate(tuned, wind=16, turbulence="B", seed=31, faults=["yaw,0,60"], seconds=70), 60)
    gust = _first_report(simulate(tuned, wind=15, gust="ecd", seconds=90), 80)
    predictive, conventional = (
        _means(tuned.replace({"shutdown.method": method}), wind=14, faults=["jam,1,60"], seconds=130)[
            "shaft_bending_max"
        ]
        for method in ("predictive", "conventional")
    )
    return [
        ("Cut in blade fatigue by 1p, 2p and 3p pitch", "20 to 30%", f"{blade:.0%}", "Another turbine; at 16 m/s"),
        ("Cut in hub tilt fatigue", "20 to 30%", f"{tilt:.0%}", ""),
        (
            "A failed yaw motor is detected after",
            "1.44 s",
            f"{yaw:.2f} s",
            "A slip is first told from a turn by the host",
        ),
        ("A gust with a turn is recognised after", "1.1 s", f"{gust:.1f} s", "Our threshold also keeps turbulence out"),
        ("Cut in shaft bending by the predictive stop", "over 40%", f"{1 - predictive / conventional:.0%}", ""),
    ]
