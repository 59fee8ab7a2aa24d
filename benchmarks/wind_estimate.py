"""Play ROSCO's runs of `compare.py` to both libraries, and print each one's rms error against AeroDyn's mean wind.

They must be ROSCO's own runs, since its estimator goes by its own demands.
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # for ROSCO's tuning, which the tests share

import compare
import fleet_runs
import numpy as np

from rotorloop import Parameters
from rotorloop.bindings.cli.common import stdout_to_stderr
from rotorloop.bindings.formats import series_file
from rotorloop.bindings.hosts import recording
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.bindings.interface import avrswap
from rotorloop.bindings.rosco.discon_file import RoscoFile
from tests.support import ROSCO_LIBRARY, play

WINDS, SEED, COUNTED = (5.5, 8, 12, 16, 20), 101, np.s_[1200:13000]


def roscos(series, tuning: Path) -> np.ndarray:
    """It falls back on the hub's wind outside its range, so that record holds the run's mean."""
    rows = np.zeros((len(series["Time"]), avrswap.RECORDS), np.float32)
    rows[1:, avrswap.STATUS], rows[:, avrswap.TIME], rows[:, avrswap.STEP] = 1, series["Time"], 0.05
    rows[:, avrswap.PITCH] = np.radians([series[f"BldPitch{blade}"] for blade in (1, 2, 3)]).T
    rows[:, avrswap.ROTOR_SPEED] = series["RotSpeed"] * np.pi / 30
    rows[:, avrswap.GENERATOR_SPEED] = series["GenSpeed"] * np.pi / 30
    rows[:, avrswap.GENERATOR_TORQUE], rows[:, avrswap.ELECTRICAL_POWER] = 1e3 * series["GenTq"], 1e3 * series["GenPwr"]
    rows[:, avrswap.HUB_WIND], rows[:, avrswap.BLADES] = series["RtVAvgxh"].mean(), 3
    rows[:, [avrswap.INDIVIDUAL_PITCH, avrswap.CONTACTOR]] = 1
    with tempfile.TemporaryDirectory() as folder, stdout_to_stderr():
        (file := Path(folder, "ROSCO.IN")).write_text(RoscoFile(tuning).edited({"LoggingLevel": 1}))
        with Discon(ROSCO_LIBRARY, file, Path(folder, "run.SrvD")) as host:
            play(host, rows)
        _, names, _, *lines = next(Path(folder).glob("*.dbg")).read_text().splitlines()
    return np.loadtxt(lines, usecols=names.split().index("WE_Vw"))


def main() -> None:
    member = compare.member_of(compare.HEADLINE, Path("build/compare").absolute())
    file, tuning = member.folder / fleet_runs.TUNED, compare.opponents(member)[compare.OPTIMISED]
    for wind in WINDS:
        folder = member.folder_of(fleet_runs.turbulence, tuning, wind, SEED, compare.SECONDS, ROSCO_LIBRARY)
        run = next(folder.rglob("*.outb"))
        series = series_file.read_openfast_binary(run).values
        estimates = recording.replay(run, Parameters.load(file)).series["wind_estimate"], roscos(series, tuning)
        ours, theirs = (np.sqrt(np.mean((x[COUNTED] - series["RtVAvgxh"][COUNTED]) ** 2)) for x in estimates)
        print(f"{wind:g} m/s: ours {ours:.2f} m/s, ROSCO's {theirs:.2f} m/s, a ratio of {ours / theirs:.2f}")


if __name__ == "__main__":
    main()
