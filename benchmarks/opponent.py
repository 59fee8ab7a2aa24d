"""ROSCO on the NREL 5 MW, optimised on the built-in plant for the cost that `rotorloop tune` minimises.

It has the same winds, search and floor of power as ours, two passes where ours has one, and no margins to keep.
"""

import math
import tempfile
from pathlib import Path

import numpy as np

from rotorloop.bindings.life import present
from rotorloop.bindings.life.runs import Foreign, Runs
from rotorloop.bindings.life.search import Search, weights_of
from rotorloop.bindings.rosco.discon_file import RoscoFile
from rotorloop.tuning import tuner
from rotorloop.tuning.levers import THRUST, Lever
from rotorloop.turbine import operation
from tests import rosco
from tests.support import ROSCO_DECKS, ROSCO_LIBRARY, reference_turbine

BELOW, ABOVE, ALL = (0, 1), (0.8, math.inf), (0, math.inf)
LEVERS = {  # each starts from the tuning by hand
    "tip-speed ratio": Lever((7, 7.25, 7.5, 7.75, 8), 7.5, BELOW),
    "torque gains": Lever((0.5, 0.7, 1, 1.4, 2), 1, BELOW),
    THRUST: Lever((0.7, 0.74, 0.77, 0.8, 0.83, 0.86, 0.9), 0.8, (0.6, 1.6), idle=1),
    "filter": Lever((1.57, 2.2, 3.14, 4.4, 6.28, 9.4), 3.14, ALL),
    "Kp": Lever((0.4, 0.55, 0.7, 0.85, 1, 1.2), 0.7, ABOVE),
    "Ki": Lever((0.1, 0.15, 0.22, 0.3, 0.4, 0.55), 0.4, ABOVE),
    "tower damper": Lever((0, 0.015, 0.03, 0.045, 0.06, 0.08, 0.1), 0.03, ALL),
    "1P gain": Lever((0.3e-8, 0.6e-8, 1e-8, 1.4e-8, 2e-8, 2.8e-8), 2e-8, ABOVE),
    "1P lead": Lever((0.1, 0.3, 0.5, 0.7, 0.9, 1.1), 0.7, ABOVE),
    "2P gain": Lever((0, 0.25e-8, 0.5e-8, 0.8e-8, 1.2e-8, 1.7e-8), 0, ABOVE),
    "2P lead": Lever((0.7, 1, 1.3, 1.6, 1.9), 1.3, ABOVE),
}


def _spelled(values) -> str:
    return " ".join(f"{x:.5g}" for x in np.ravel(values))


def write(d, chosen, path: Path) -> Path:
    stock = RoscoFile(ROSCO_DECKS / "NREL-5MW" / "DISCON.IN")
    winds, machine = stock.array("PS_WindSpeeds"), d.machine
    speeds = np.minimum(chosen["tip-speed ratio"] * winds / machine.radius, d.rated_speed)
    values = {
        "VS_TSRopt": chosen["tip-speed ratio"],
        **{name: chosen["torque gains"] * stock.number(name) for name in ("VS_KP", "VS_KI")},
        "PS_BldPitchMin": operation.pitch_for_thrust(machine, winds, speeds, chosen[THRUST] * d.rated_flow.thrust, 0),
        "F_LPFCornerFreq": chosen["filter"],
        **{f"PC_GS_{name.upper()}": chosen[name] * stock.array(f"PC_GS_{name}") for name in ("Kp", "Ki")},
        "FA_KI": chosen["tower damper"],
        "IPC_KI": [chosen["1P gain"], chosen["2P gain"]],
        "IPC_aziOffset": [chosen["1P lead"], chosen["2P lead"]],
    }
    rosco.write_tuning(path, harmonics=2 if chosen["2P gain"] else 1)
    path.write_text(RoscoFile(path).edited({name: _spelled(value) for name, value in values.items()}))
    return path


def optimise(path: Path) -> dict[str, float]:
    """Write the best tuning to `path`, and return its choices."""
    d = tuner.design(turbine := reference_turbine("5mw"), {})
    weights, floor = weights_of(d), present.thrust_limit(turbine, d).share
    with tempfile.TemporaryDirectory() as folder:
        search = Search(Runs(d), LEVERS, lambda chosen: Foreign(ROSCO_LIBRARY, write(d, chosen, Path(folder, "a.IN"))))
        chosen = search.best(weights, floor, search.best(weights, floor))
    write(d, chosen, path)
    return dict(chosen)
