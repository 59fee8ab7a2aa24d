"""Tune public turbines from their ratings alone, run each in OpenFAST, and print the tables of docs/fleet.md.

It needs the rosco package, `make openfast`, and folders with the other decks in the format of OpenFAST 4.1.2. It leaves
out what it cannot find, and resumes. The status is 1 if any turbine misses a bound.
"""

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # for the decks and programs, which the tests share

import fleet_runs
import numpy as np
from fleet_member import Member
from fleet_runs import TUNED, Entry

from rotorloop.simulation.figures import FATIGUE
from tests import programs
from tests.support import DECKS, FLOATER, ROSCO_DECKS, ROSCO_LIBRARY

SEED, SECONDS = 31, 360
AGAINST_ROSCO = ("IEA 15 MW semi", "IEA 22 MW semi")
ROSCO_CASES = ((13, 41, 660), (17, 42, 660), (23, 43, 660))  # wind, seed and length
WINDIO, WINDIO_CASES = "IEA 22 MW monopile", ((12, SEED, SECONDS), (23, SEED, SECONDS))
COLLECTIVE = ("--set", "ipc.harmonics=[]", "--pitch-rate", "2")  # the rate is that of ROSCO's files
COMPARED = ("speed_std", "platform_pitch_std", "tower_fa_del", "pitch_rate_rms", "power_mean")


def entries(iea: Path, r_test: Path) -> dict[str, Entry]:
    def packaged(path, power, rpm, *steps):
        return Entry(ROSCO_DECKS / path, power, rpm, "5.0.0", *steps)

    def large(kind, *steps):
        return Entry(
            iea / f"IEA-22-280-RWT/IEA-22-280-RWT-{kind}/IEA-22-280-RWT-{kind}.fst", 22e6, 7.061, "4.1.2", *steps
        )

    def tested(name, *steps, power=5e6, rpm=12.1):
        return Entry(r_test / f"glue-codes/openfast/{name}/{name}.fst", power, rpm, "4.1.2", *steps)

    stall = ("--set", "fixed_pitch.enabled=true")
    return {
        "AWT-27, fixed pitch": tested("AWT_YFix_WSt", 0.008, 2, stall, power=275e3, rpm=53.333),
        "WindPACT 1.5 MW": tested("WP_VSP_WTurb", 0.015, 3, power=1.5e6, rpm=20.463),
        "NREL 2.8 MW": packaged(*DECKS["2.8mw"], 0.025, 2),
        "IEA 3.4 MW": Entry(iea / "IEA-3.4-130-RWT/IEA-3.4-130-RWT.fst", 3.37e6, 11.634, "4.1.2", 0.025, 2),
        "NREL 5 MW": packaged(*DECKS["5mw"], 0.025, 2),
        "BAR 5 MW": packaged("BAR_10/BAR_10.fst", 5e6, 7.88, 0.025, 1),
        "IEA 15 MW monopile": packaged(*DECKS["15mw"], 0.025, 1),
        "IEA 22 MW monopile": large("Monopile", 0.025, 2),
        "OC3 spar": tested("5MW_OC3Spar_DLL_WTurb_WavesIrr", 0.025, 2),
        "OC4 semi": tested("5MW_OC4Semi_WSt_WavesWN", 0.025, 2),
        "ITI barge": tested("5MW_ITIBarge_DLL_WTurb_WavesIrr", 0.025, 2),
        "MIT/NREL tension legs": tested("5MW_TLP_DLL_WTurb_WavesIrr_WavesMulti", 0.025, 2),
        "IEA 15 MW semi": packaged(*FLOATER, 0.05, 2),
        "IEA 22 MW semi": large("Semi", 0.05, 2),
    }


def check(member: Member) -> tuple[list[str], bool]:
    """Return the turbine's row, and whether it keeps every bound."""
    file, tuned = member.tune(TUNED)
    curves, ours = tuned["curves"], tuned["frequencies_hz"]
    rated = next(
        u for u, power in zip(curves["wind"], curves["power_kw"], strict=True) if power > 995e-6 * member.entry.power
    )
    theirs = member.run(fleet_runs.decay)
    step = member.run(fleet_runs.wind_step, file, rated + 2, rated + 4)
    cases = ROSCO_CASES[::2] if member.name in AGAINST_ROSCO else [(u, SEED, SECONDS) for u in (round(rated + 1), 23)]
    rough = [member.run(fleet_runs.turbulence, file, *case) for case in cases]
    pairs = [(ours["fore_aft"], theirs["tower"]), (ours["platform"], theirs["platform"])]
    said = [message for run in (step, *rough) for message in run["messages"]]
    errors = [step["power"]] if member.entry.flags else [step["speed"], step["power"]]  # a stalled rotor slows down
    row = [
        member.name,
        f"{tuned['seconds']:.0f}" + ", retuned" * bool(tuned["retuned_with"]),
        *(f"{a:.3g}, {b:.3g}" if b else "" for a, b in pairs),
        ", ".join(f"{error:.2f}" for error in errors),
        ", ".join(f"{run['speed_max'] / member.entry.rpm:.2f}" for run in rough),
        "; ".join([*tuned["failures"], *said]) or "None",
    ]
    return row, not (tuned["failures"] or said) and max(errors) < 1 and all(abs(a - b) <= 0.05 * b for a, b in pairs)


def compare(member: Member) -> tuple[list[list[str]], bool]:
    """Return our figures over ROSCO's, as the mean and range over ROSCO_CASES, and whether no mean is above 1."""
    files = {"As tuned": member.folder / TUNED, "Collective, 2°/s": member.tune("slow.toml", *COLLECTIVE)[0]}

    def figures(file, *library):
        runs = [member.run(fleet_runs.turbulence, file, *case, *library) for case in ROSCO_CASES]
        return np.array([[run[name] for name in COMPARED] for run in runs]), any(run["messages"] for run in runs)

    theirs, _ = figures(member.write_rosco(), ROSCO_LIBRARY)
    rows, holds = [], True
    for title, file in files.items():
        ours, said = figures(file)
        ratios = (ours / theirs).T
        rows.append([member.name, title, *map(_spread, ratios)])
        holds &= not said and bool(ratios[:3].mean(axis=1).max() <= 1)
    return rows, holds


def from_windio(member: Member, source: Path) -> tuple[list[str], bool]:
    """Return the loads under the tuning from windIO over those under the deck's. Its file states a slower pitch."""
    files = member.tune("windio.toml", "--pitch-rate", "10", source=source)[0], member.folder / TUNED
    runs = [[member.run(fleet_runs.turbulence, file, *case) for case in WINDIO_CASES] for file in files]
    ratios = np.divide(*([[run[name] for name in FATIGUE] for run in each] for each in runs)).T
    said = any(run["messages"] for run in runs[0])
    return [_spread(ratio) for ratio in ratios], not said and np.abs(ratios.mean(axis=1) - 1).max() <= 0.05


def _spread(ratios) -> str:
    return f"{ratios.mean():.2f} ({ratios.min():.2f} to {ratios.max():.2f})"


def show(headings: list[str], rows: list[list[str]]) -> None:
    print(*(f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows)), "", sep="\n", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="example: fleet.py --iea decks --r-test r-test")
    add = parser.add_argument
    add("--iea", type=Path, default=Path(), metavar="FOLDER", help="holds IEA-22-280-RWT and IEA-3.4-130-RWT")
    add("--r-test", type=Path, default=Path(), metavar="FOLDER", help="a checkout of OpenFAST's r-test")
    add("--windio", type=Path, metavar="FILE", help="the windIO file of the IEA 22 MW, to tune from too")
    add("--only", nargs="+", default=[""], metavar="TEXT", help="the turbines whose names hold any of these")
    add("--jobs", type=int, default=2, help="turbines at a time (default 2)")
    add("--out", type=Path, default=Path("build/fleet"), metavar="FOLDER", help="default: build/fleet")
    a = parser.parse_args()
    if not (ROSCO_DECKS and programs.openfast("5.0.0") and programs.openfast("4.1.2")):
        parser.exit(2, "fleet.py needs ROSCO's decks and both versions of OpenFAST, which `make test` installs\n")
    wanted = {n: e for n, e in entries(a.iea.absolute(), a.r_test.absolute()).items() if any(x in n for x in a.only)}
    members = [Member(name, entry, a.out.absolute()) for name, entry in wanted.items() if entry.deck.exists()]
    if absent := [name for name, entry in wanted.items() if not entry.deck.exists()]:
        print(f"Left out, since their decks are not under --iea or --r-test: {', '.join(absent)}", file=sys.stderr)
    with ThreadPoolExecutor(a.jobs) as pool:
        checked = list(pool.map(check, members))
        headings = [
            "Turbine",
            "`tune`, s",
            "Tower, Hz",
            "Platform, Hz",
            "Off after a step, %",
            "Peak speed",
            "Messages",
        ]
        show(headings, [row for row, _ in checked])
        compared = list(pool.map(compare, [member for member in members if member.name in AGAINST_ROSCO]))
    headings = ["Turbine", "Ours", "Speed deviation", "Platform pitch", "Tower fatigue", "Pitch rate", "Power"]
    show(headings, [row for rows, _ in compared for row in rows])
    for member in (member for member in members if a.windio and member.name == WINDIO):
        checked.append(from_windio(member, a.windio.absolute()))
        show(["Blade", "Hub tilt", "Hub yaw", "Tower fore-aft", "Tower side-side", "Shaft torque"], [checked[-1][0]])
    return int(not all(holds for _, holds in checked + compared))


if __name__ == "__main__":
    sys.exit(main())
