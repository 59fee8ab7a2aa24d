"""Run the quick set of design load cases for rotorloop and for ROSCO, which gets its own start-up and shutdown modes.

On the NREL 5 MW it is the whole set, and on the floating IEA 15 MW the fault and gust cases. It needs the rosco
package, and resumes. The report is report.html in the folder that it names at the end.
"""

import argparse
import json
import shutil
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # for ROSCO's tuning, which the tests share

import fleet_runs

from rotorloop import Turbine, files, tune
from rotorloop.bindings.cli.main import main as rotorloop
from tests import rosco
from tests.support import DECKS, FLOATER, ROSCO_DECKS, ROSCO_LIBRARY

# The deck and its ratings; what our tuning holds; the step, and ElastoDyn's steps in it; more of [design].
TURBINES = {
    "5mw": (DECKS["5mw"], {}, (0.02, 2), ""),
    "15mw": (
        FLOATER,
        {"actuator.max_rate_deg_s": 2},  # as in ROSCO's file
        (0.05, 2),
        "load_cases = [1.4, 1.5, 2.1, 2.2, 2.3]\nsettling = 90",
    ),
}
GOVERNING = [1.3, 1.4, 2.2, 2.3, 4.2]  # the cases that give the design loads of the running 5 MW


def write_rosco(name: str, deck: Path, folder: Path) -> None:
    source, changes = folder / "ROSCO-base.IN", {}
    if name == "5mw":
        rosco.write_tuning(source, harmonics=1)
    else:  # the campaign puts the same actuator behind both, so ROSCO's own model of one goes
        source, table = deck.with_name(f"{deck.stem}_DISCON.IN"), next(deck.parents[1].glob("IEA-15-240-RWT/Cp_Ct*"))
        changes = {"PA_Mode": 0, "LoggingLevel": 0, "PerfFileName": f'"{table}"'}
    rosco.with_modes(source, folder / "ROSCO.IN", **changes)
    rosco.with_modes(source, folder / "ROSCO-stop.IN", hurry=0, **changes)


def write_campaign(name: str, host: str, seeds: list[int], folder: Path, coarse: bool) -> Path:
    (path, power, rpm), settings, (step, substeps), design = TURBINES[name]
    deck = ROSCO_DECKS / path
    tune(Turbine.from_deck(deck, rated_power=power, rated_rpm=rpm), settings).save(folder / "rotorloop.toml")
    write_rosco(name, deck, folder)
    if coarse:
        shutil.rmtree(folder / "deck", ignore_errors=True)
        deck = fleet_runs.quick_copy(fleet_runs.Entry(deck, power, rpm, "5.0.0", 0.05, method=1), folder / "deck")
        step, substeps, design = 0.05, 1, design or f"load_cases = {GOVERNING}"
    files.write_text(
        folder / "campaign.toml",
        f'host = "{host}"\nseeds = {seeds}\nstep = {step}\n'
        + f"substeps = {substeps}\n" * (host == "openfast")
        + f'[design]\nset = "quick"\nclass = "IB"\n{design}\n'
        f"[turbines]\n{name} = {json.dumps(str(deck), ensure_ascii=False)}\n"
        f"[controllers.ROSCO]\nlibrary = {json.dumps(str(ROSCO_LIBRARY), ensure_ascii=False)}\n"
        'file = "ROSCO.IN"\nstop = "ROSCO-stop.IN"\n[controllers.rotorloop]\nfile = "rotorloop.toml"\n',
    )
    return folder / "campaign.toml"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="example: load_cases.py 5mw --host openfast")
    add = parser.add_argument
    add("turbine", choices=TURBINES)
    add("--host", choices=("builtin", "openfast"), default="builtin", help="the plant (default builtin)")
    add("--seeds", type=int, nargs="+", default=[1, 2], metavar="SEED", help="of the turbulence (default 1 2)")
    add("--coarse", action="store_true", help="only the cases that govern, on the coarse deck of compare.py")
    add("--out", type=Path, default=Path("build/load-cases"), metavar="FOLDER", help="default: build/load-cases")
    a, others = parser.parse_known_args()
    if not ROSCO_DECKS:
        parser.exit(2, "load_cases.py needs ROSCO and its decks: pip install --no-deps rosco==2.10.6\n")
    folder = a.out.absolute() / f"{a.turbine}-{a.host}"
    return rotorloop(
        [
            "campaign",
            str(write_campaign(a.turbine, a.host, a.seeds, folder, a.coarse)),
            "--out",
            str(folder / "results"),
            *others,
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
