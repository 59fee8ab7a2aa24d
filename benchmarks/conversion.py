"""Convert stock ROSCO files, run each beside ROSCO in OpenFAST, and print the table of docs/rosco.md.

It needs the rosco package, `make openfast`, and for the IEA 3.4 MW a folder with that deck in the format of OpenFAST
4.1.2. It resumes. The status is 1 if any figure misses its bound.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # for the decks and programs, which the tests share

import fleet_runs
from fleet import entries
from fleet_member import Member
from fleet_runs import TUNED

from tests.support import ROSCO_LIBRARY

STEP = 0.05
# ElastoDyn's steps in it, and its method. Runge-Kutta's needs a gearbox without losses.
STEPS = {"NREL 5 MW": (1, 1), "IEA 15 MW monopile": (1, 1), "IEA 3.4 MW": (2, 3), "NREL 2.8 MW": (2, 3)}
WINDS, SEED, SECONDS = (8, 16), 51, 240
# Each figure's heading, and the percent by which it may differ from ROSCO's.
BOUNDS = {
    "power_mean": ("Power", 0.5),
    "speed_std": ("Speed deviation", 10),
    "tower_fa_del": ("Tower fore-aft", 10),
    "tower_ss_del": ("Tower side-side", 10),
    "blade_del": ("Blade root", 10),
    "tilt_del": ("Hub tilt", 10),
    "yaw_del": ("Hub yaw", 10),
    "shaft_torque_del": ("Shaft torque", 10),
}


def differences(member: Member, winds: list[float]) -> dict[float, dict[str, float]]:
    """Return ours over ROSCO's at each wind, in percent. Both run behind the actuator that the conversion gives."""
    ours, _ = member.tune(TUNED, "--from-rosco", str(theirs := member.write_rosco()), "--no-trial")
    found = {}
    for wind in winds:
        converted = member.run(fleet_runs.turbulence, ours, wind, SEED, SECONDS)
        original = member.run(fleet_runs.turbulence, theirs, wind, SEED, SECONDS, ROSCO_LIBRARY)
        found[wind] = {name: 100 * (converted[name] / original[name] - 1) for name in BOUNDS}
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iea", type=Path, default=Path("../shared/decks/v4"), help="the folder of the IEA decks")
    parser.add_argument("--out", type=Path, default=Path("build/conversion"), help="where the runs are kept")
    parser.add_argument("--only", nargs="+", default=list(STEPS), metavar="NAME", help="these turbines alone")
    parser.add_argument("--winds", nargs="+", type=int, default=WINDS, metavar="M_PER_S")
    a = parser.parse_args()
    fleet, missed = entries(a.iea.resolve(), Path()), False
    print(f"| Turbine | Wind | {' | '.join(title for title, _ in BOUNDS.values())} |\n{'|---' * (len(BOUNDS) + 2)}|")
    for name in a.only:
        if not fleet[name].deck.exists():
            print(f"{name} is left out: {fleet[name].deck} is not there", file=sys.stderr)
            continue
        substeps, method = STEPS[name]
        entry = replace(fleet[name], step=STEP, substeps=substeps, method=method, continuous_wake=True)
        for wind, row in differences(Member(name, entry, a.out.resolve()), a.winds).items():
            missed |= any(abs(row[figure]) > bound for figure, (_, bound) in BOUNDS.items())
            cells = [f"{x:+.{2 if figure == 'power_mean' else 1}f}%" for figure, x in row.items()]
            print(f"| {name} | {wind:g} m/s | {' | '.join(cells)} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
