"""Measure in OpenFAST the methods that are designed on our own models, and write each one's table into the manual.

It needs the rosco package and `make openfast`; the barge also needs OpenFAST's r-test, in the format of version 4.1.2.
All of it takes about a quarter of an hour of one core, and it resumes.
"""

import argparse
import json
import math
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # for the decks and programs, which the tests share

import fleet_runs
import numpy as np
from compare import publish
from fleet_member import Member
from fleet_runs import Entry
from spread import spread

from rotorloop import Parameters, Turbine, sources
from rotorloop.bindings.hosts import openfast, pass_through
from rotorloop.bindings.hosts.deck_copy import add_channels, put, save
from rotorloop.bindings.hosts.scenario import Scenario
from rotorloop.simulation import figures, wind
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.turbine import machine_of
from tests import programs
from tests.support import DECKS, FLOATER, ROSCO_DECKS, between, harmonic

DOCS = Path(__file__).resolve().parents[1] / "docs"
BARGE = "glue-codes/openfast/5MW_ITIBarge_DLL_WTurb_WavesIrr/5MW_ITIBarge_DLL_WTurb_WavesIrr.fst"
COLLECTIVE = ("--set", "schedule.pitch_deg=[6.5,9.5,13,21]", "--set", "ipc.harmonics=[]")
UNDAMPED = {"side_damper.enabled": False, "cyclic_damper.enabled": False}
NAMES = {
    "tower_ss_del": "Side-side fatigue", "tower_fa_del": "Fore-aft fatigue", "power_std": "Power's deviation",
    "blade_del": "Blade fatigue", "tilt_del": "Hub tilt fatigue", "yaw_del": "Hub yaw fatigue",
    "shaft_torque_del": "Shaft torque fatigue", "pitch_travel": "Pitch travel", "speed_std": "Speed deviation",
    "platform_pitch_std": "Pitch deviation of the platform", "roll_std": "Its roll deviation",
}  # fmt: skip


def twisted(main: DeckFile, degrees: float) -> None:
    """Give blade 2 a pitch offset that its sensor does not show."""
    aero = main.file("AeroFile")
    blade = aero.file("ADBlFile(2)")
    for index, row in blade.rows(blade.place("NumBlNds"), blade.count("NumBlNds"), 7, "the blade"):
        blade.lines[index] = " ".join([*row[:4], str(float(row[4]) + degrees), *row[5:]])
    save(blade, path := blade.path.with_name("twisted.dat"))
    put(aero, {"ADBlFile(2)": f'"{path}"'})
    save(aero)


def weighted(main: DeckFile, mass: float) -> None:
    put(structure := main.file("EDFile"), {"TipMass(1)": mass})
    save(structure)


def freed(main: DeckFile) -> None:
    """The nacelle has neither a drive nor friction."""
    put(structure := main.file("EDFile"), {"YawDOF": True})
    put(servo := main.file("ServoFile"), {"YawSpr": 0, "YawDamp": 0})
    save(structure), save(servo)


def fitted(main: DeckFile, place: str, text: str, platform: dict[str, float]) -> None:
    """Add a structural control at ServoDyn's `place`, and change the platform's figures."""
    servo, structure = main.file("ServoFile"), main.file("EDFile")
    servo.path.with_name("damper.dat").write_text(text)
    put(servo, {f"Num{place}StC": 1, f"{place}StCfiles": '"damper.dat"'})
    add_channels(servo, [f"{place}StC1_XQ", f"{place}StC1_YQ"])
    put(structure, platform)
    save(servo), save(structure)


EDITS = {edit.__name__: edit for edit in (twisted, weighted, freed, fitted)}


def method(entry: Entry, deck: Path, program: Path, folder: Path, file: Path, case: Scenario, *edit) -> dict:
    """Run a case. `edit` is the name of one of EDITS, and its arguments."""
    field = None
    if case.sigma:
        machine = machine_of(Turbine.from_deck(deck))
        field = fleet_runs.wind_field(entry, machine, program, folder, case.wind, case.sigma, case.seed, case.seconds)
    main, home = fleet_runs._prepare(entry, deck, file, Parameters.load(file), case, folder, field=field)
    if edit:
        EDITS[edit[0]](DeckFile(main), *edit[1:])
    run = openfast.run(main, str(program))
    kept, late = figures.counted(run.series), case.seconds - 50
    strokes = [np.abs(series).max() for name, series in kept.items() if "StC1_" in name]
    return run.figures | figures.wear(kept) | {
        "roll_std": float(kept["PtfmRoll"].std()),
        "stroke": float(max(strokes, default=0)),
        "sway": harmonic(run, "YawBrTAyp", 1, late),
        "trim": float(np.mean(between(run, "BldPitch2", late) - between(run, "BldPitch3", late))),
        "heading_rms": float(np.sqrt(np.mean(kept["NacYaw"] ** 2))),
        "heading_max": float(np.abs(kept["NacYaw"]).max()),
        "messages": pass_through.messages(home),
    }  # fmt: skip


def turbulent(mean: float, seed: int, seconds: float, sea=None) -> Scenario:
    return Scenario(mean, seconds, 0, 0, wind.deviation(mean, "B"), seed, sea=sea)


def packaged(name: str, deck: tuple, out: Path, substeps: int = 1, method: int = 1) -> Member:
    path, power, rpm = deck
    entry = Entry(ROSCO_DECKS / path, power, rpm, "5.0.0", 0.05, substeps, method=method, continuous_wake=True)
    return Member(name, entry, out)


def tuned(member: Member, title: str, *flags: str) -> Path:
    """Leave out the search for the best life, and tune again only after a change of the code."""
    file, stamp, code = member.folder / title, member.folder / f"{title}.code", sources.digest("bindings.cli.tune")
    if not (file.exists() and stamp.exists() and stamp.read_text() == repr((code, flags))):
        member.tune(title, "--no-trial", *flags)
        stamp.write_text(repr((code, flags)))
    return file


def changed(file: Path, title: str, changes: dict) -> Path:
    Parameters.load(file).replace(changes).save(other := file.with_name(title))
    return other


def quiet(member: Member, file: Path, cases, *edit) -> list[dict]:
    """Run cases in which the controller must report nothing."""
    runs = [member.run(method, file, case, *edit) for case in cases]
    if said := [message for run in runs for message in run["messages"]]:
        sys.exit(f"{member.name}: the controller reported {said[0]}")
    return runs


def designed(member: Member, *command: str) -> tuple[str, dict]:
    """Return the structural-control file that a command writes, and its figures."""
    (file := member.folder / "damper.dat").unlink(missing_ok=True)
    said = subprocess.check_output([Path(sys.executable).with_name("rotorloop"), *command, "-o", file, "--json"])
    return file.read_text(), json.loads(said)


def table(*rows) -> str:
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def ratios(heading: str, columns: dict[str, list[dict]], baseline: list[dict], *names: str) -> str:
    def cell(runs, name):
        return spread([run[name] / base[name] for run, base in zip(runs, baseline, strict=True)])

    return table([heading, *columns], *([NAMES[n], *(cell(runs, n) for runs in columns.values())] for n in names))


def _monopile(out: Path) -> tuple[Member, Path, Path, list[Scenario]]:
    member = packaged("IEA 15 MW monopile", DECKS["15mw"], out)
    file, across = tuned(member, "plain.toml"), (4.5, 9.5, 0.5 * math.pi)
    cases = [turbulent(mean, seed, 260, across) for mean, seed in ((16, 71), (13, 72))]
    return member, file, changed(file, "undamped.toml", UNDAMPED), cases


def cyclic_damper(a: argparse.Namespace) -> tuple[str, str]:
    member, file, undamped, cases = _monopile(a.out)
    columns = {"As tuned": quiet(member, file, cases)}
    return "offshore.md", ratios("Over no damper", columns, quiet(member, undamped, cases), *list(NAMES)[:8])


def mass_damper(a: argparse.Namespace) -> tuple[str, str]:
    member, _, undamped, cases = _monopile(a.out)
    text, _ = designed(member, "damper", str(member.deck), "--plane", "both")
    runs = quiet(member, undamped, cases[:1], "fitted", "N", text, {})
    found = ratios("Over no damper", {"With it": runs}, quiet(member, undamped, cases[:1]), *list(NAMES)[:3])
    return "dampers.md", found + f"| Largest stroke | {spread([run['stroke'] for run in runs], '.1f', 'm')} |\n"


def _with_rigid_part(structure: DeckFile, part: dict[str, float], liquid_mass: float) -> dict[str, float]:
    """Return the platform's figures once the liquid has taken the place of as much ballast at its centre of mass."""
    hull, centre = structure.number("PtfmMass") - liquid_mass, structure.number("PtfmCMzt")
    mass, rise = hull + part["mass_kg"], part["height_m"] - centre
    apart = hull * part["mass_kg"] / mass * rise**2
    return {
        "PtfmMass": mass,
        "PtfmCMzt": min(centre + rise * part["mass_kg"] / mass, structure.number("TowerBsHt")),  # as ElastoDyn demands
        "PtfmPIner": structure.number("PtfmPIner") + part["pitch_inertia_kg_m2"] + apart,
        "PtfmRIner": structure.number("PtfmRIner") + part["roll_inertia_kg_m2"] + apart,
    }


def liquid_damper(a: argparse.Namespace) -> tuple[str, str]:
    """The wind and the sea are those of one of Tong's events. He has no trip on the tower's acceleration."""
    if not (deck := a.r_test.absolute() / BARGE).exists():
        sys.exit(f"{deck}: no such file; name OpenFAST's r-test with --r-test")
    member = Member("ITI barge", Entry(deck, 5e6, 12.1, "4.1.2", 0.025, 2, continuous_wake=True), a.out)
    file = changed(tuned(member, "plain.toml", *COLLECTIVE), "untripped.toml", {"faults.tower_trip": 0})
    cases = [turbulent(18, 81, 200, (4.5, 11, 0))]
    text, design = designed(member, "tlcd", "--starts", "4", "--openfast-version", "4")
    platform = _with_rigid_part(DeckFile(member.deck).file("EDFile"), design["rigid_part"], design["liquid_mass_kg"])
    runs = quiet(member, file, cases, "fitted", "S", text, platform)
    seen = "platform_pitch_std", "roll_std", "tower_fa_del", "tower_ss_del", "speed_std"
    return "dampers.md", ratios("Over no damper", {"With it": runs}, quiet(member, file, cases), *seen)


def regulator(a: argparse.Namespace) -> tuple[str, str]:
    """The wind and the sea are those of Lemmer et al."""
    member = packaged("IEA 15 MW semi", FLOATER, a.out, 2, 0)
    alone = "--set", "floating.enabled=false", *COLLECTIVE
    files = tuned(member, "pi.toml", *alone), tuned(member, "lqr.toml", *alone, "--set", "support_lqr.enabled=true")
    cases = [replace(turbulent(13.9, 91, 300, (3, 9.5, 0)), sigma=0.138 * 13.9)]
    baseline, runs = (quiet(member, file, cases) for file in files)
    seen = "speed_std", "platform_pitch_std", "tower_fa_del", "power_std", "pitch_travel"
    return "offshore.md", ratios("Over the PI alone", {"With the regulator": runs}, baseline, *seen)


def _on_land(out: Path) -> tuple[Member, Path]:
    member = packaged("NREL 5 MW", DECKS["5mw"], out)
    return member, tuned(member, "plain.toml")


def balancing(a: argparse.Namespace) -> tuple[str, str]:
    (member, file), rows = _on_land(a.out), []
    for words, edit, kinds in (
        ("Blade 2 is pitched by 1°", ("twisted", 1.0), ("moments", "tower")),
        ("Blade 1 has 30 kg at its tip", ("weighted", 30.0), ("tower",)),
    ):
        [before] = quiet(member, file, [Scenario(16, 110, 0, 0)], *edit)
        for source in kinds:
            on = changed(file, f"{source}.toml", {"balancing.enabled": True, "balancing.source": source})
            [after] = quiet(member, on, [Scenario(16, 400, 0, 0)], *edit)
            rows.append([words, f"`{source}`", f"{after['trim']:.2f}°", f"{after['sway'] / before['sway']:.2f}"])
    return "control.md", table(["Fault", "Source", "Blade 2's pitch less blade 3's", "Sway at 1p, over none"], *rows)


def yaw_by_pitch(a: argparse.Namespace) -> tuple[str, str]:
    (member, file), rows = _on_land(a.out), []
    for mean in (9, 16, 22):
        run = member.run(method, file, turbulent(mean, 60 + mean, 240), "freed")
        if len(run["messages"]) != 1 or "yaw motor" not in run["messages"][0]:
            sys.exit(f"At {mean} m/s the controller should report the yaw motor alone, but said {run['messages']}")
        rows.append([f"{mean} m/s", *(f"{run[name]:.1f}°" for name in ("heading_rms", "heading_max"))])
    return "safety.md", table(["Mean wind", "The nacelle's turn from it, rms", "Largest"], *rows)


METHODS = {f.__name__: f for f in (cyclic_damper, mass_damper, liquid_damper, regulator, balancing, yaw_by_pitch)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="example: methods.py balancing regulator")
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help=f"run only these, of: {', '.join(METHODS)}")
    add("--r-test", type=Path, default=Path(), metavar="FOLDER", help="a checkout of OpenFAST's r-test")
    add("--out", type=lambda text: Path(text).absolute(), default="build/methods", help="the folder for the runs")
    a = parser.parse_args()
    if unknown := set(a.names) - METHODS.keys():
        parser.error(f"no such method: {', '.join(sorted(unknown))}; there are {', '.join(METHODS)}")
    if not (ROSCO_DECKS and programs.openfast("5.0.0") and programs.openfast("4.1.2")):
        parser.exit(2, "methods.py needs ROSCO's decks and both versions of OpenFAST, which `make test` installs\n")
    for name in a.names or METHODS:
        page, text = METHODS[name](a)
        if f"<!-- {(mark := name.replace('_', ' '))} -->" in (DOCS / page).read_text():
            publish(DOCS / page, mark, text)
        else:
            print(f"{page} has no place marked <!-- {mark} --> for this table:\n{text}")


if __name__ == "__main__":
    main()
