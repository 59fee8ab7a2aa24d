"""Running a copy of a user's deck in OpenFAST under the library."""

import math
import re
import shutil
import subprocess
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import cast

import numpy as np

from rotorloop.bindings import library
from rotorloop.bindings.formats import series_file
from rotorloop.bindings.hosts import deck_copy, deck_switches, equipment
from rotorloop.bindings.hosts.builtin import as_hosted, check_match, steady_point
from rotorloop.bindings.hosts.deck_copy import add_channels, put
from rotorloop.bindings.hosts.run import Run
from rotorloop.files import InputError
from rotorloop.parameters.values import Parameters
from rotorloop.simulation import figures
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.turbine import Turbine, machine_of

ACTUATOR_KEYS = ("actuator.frequency_hz", "actuator.damping")
MARKER = ".rotorloop-run"
STRUCTURE_CHANNELS = (
    *figures.PITCHES, *figures.BLADE_MOMENTS, "RootMxc1", "RootMxc2", "RootMxc3", "Azimuth", "RotSpeed", "GenSpeed",
    "RotTorq", "LSSTipMys", "LSSTipMzs", "TwrBsMxt", "TwrBsMyt", "YawBrTAxp", "YawBrTAyp", "PtfmPitch",
    "PtfmRoll", "NacYaw",
)  # fmt: skip
# OpenFAST 5.0.0 needs these lines, which decks from its development versions lack: file, key, and the key before it.
_LATE_ADDITIONS = (
    ("SeaStFile", "WvCrntMod", "WaveStMod"),
    ("HydroFile", "NAddDOF", "PtfmCOByt"),
    ("HydroFile", "HstMod", "AMMod"),
)
_FIRST_IN = (
    ("NRotors", "5"),
    ("CompSeaSt", "4"),
    ("MHK", "3.5"),
)  # a line of the main file, and the version that has it


@dataclass(frozen=True)
class Case:
    """What to change in the deck. None leaves the deck's own."""

    seconds: float | None = None
    wind: float | None = None
    wind_field: Path | None = None  # from TurbSim, with `wind` as its mean; without one the wind is steady
    step: float | None = None
    row_step: float | None = None  # of the output, which is rounded to whole steps
    substeps: int = 1  # of ElastoDyn in each step


# Given the copy's ElastoDyn file and ServoDyn's folder, it puts a library and its input there and returns their names.
Connect = Callable[[DeckFile, Path], tuple[str, str]]


def executable(name: str) -> str:
    if found := shutil.which(name):
        return str(Path(found).absolute())
    raise InputError(f"{name}: no such program on PATH. Install OpenFAST, or name it with --executable")


def _claim(folder: Path, inputs: list[Path]) -> None:
    """Empty a folder that an earlier run made. Any other folder that holds files is refused."""
    if any(path.resolve().is_relative_to(folder) for path in inputs):
        raise InputError(f"{folder}: holds this run's own input; choose another folder with --out")
    if folder.exists() and not (folder / MARKER).exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"{folder}: exists and is not the folder of an earlier run; choose another with --out")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / MARKER).write_text("The next run of `rotorloop openfast` into this folder replaces all of it.\n")


def complete_for_version_5(main: DeckFile, folder: Path) -> None:
    for name, key, after in _LATE_ADDITIONS:
        if main.has("NRotors") and main.number(f"Comp{name.removesuffix('File')}", default=0):
            file = deck_copy.open_copy(main, name, folder)
            if not file.has(key) and file.has(after):
                file.lines.insert(file.place(after) + 1, f"0   {key}")
                deck_copy.save(file)


def _set_wind(inflow: DeckFile, structure: DeckFile, case: Case, machine: Machine, own: Parameters | None) -> None:
    """Set the wind, and start the turbine at its steady point in it."""
    assert case.wind is not None
    if case.wind_field:
        inflow.path.with_name("rotorloop.bts").symlink_to(case.wind_field)
        put(inflow, {"WindType": 3, "FileName_BTS": '"rotorloop.bts"'})
    else:
        put(inflow, {"WindType": 1, "HWindSpeed": case.wind, "RefHt": f"{machine.hub_height:.2f}"})
    point = steady_point(machine, case.wind, own)
    put(structure, {f"BlPitch({blade})": f"{math.degrees(point.pitch):.2f}" for blade in (1, 2, 3)})
    put(structure, {"RotSpeed": f"{point.speed * 30 / math.pi:.3f}"})
    deck_copy.save(inflow)


def adapt(deck: Path, folder: Path, case: Case, machine: Machine, own: Parameters | None, connect: Connect) -> Path:
    """Copy the deck into `folder`, hand its control to a DISCON library, and return the copy's main file."""
    main = DeckFile(deck_copy.copy_deck(deck, folder / "deck"))
    structure, servo = (deck_copy.open_copy(main, name, folder) for name in ("EDFile", "ServoFile"))
    library_name, file_name = connect(structure, servo.path.parent)
    put(main, {"CompServo": 1, "OutFileFmt": 2, "TStart": 0, "SttsTime": 5, "Linearize": False})
    put(main, {"TMax": case.seconds} if case.seconds else {})
    put(main, {"DT": case.step} if case.step else {})
    step = main.number("DT", 1e-6)
    put(structure, {"DT": f"{step / case.substeps:.12g}"} if case.substeps > 1 else {})
    if case.row_step:
        put(main, {"DT_Out": f"{max(round(case.row_step / step), 1) * step:.12g}"})
    put(servo, {"DLL_FileName": f'"{library_name}"', "DLL_InFile": f'"{file_name}"', "DLL_ProcName": '"DISCON"'})
    deck_switches.hand_over(structure, servo, own)
    if case.wind is not None:
        _set_wind(deck_copy.open_copy(main, "InflowFile", folder), structure, case, machine, own)
    if own and own["lidar.enabled"]:
        equipment.fit_openfast_lidar(deck_copy.open_copy(main, "InflowFile", folder), own)
    add_channels(structure, STRUCTURE_CHANNELS)
    add_channels(servo, ("GenPwr", "GenTq"))
    complete_for_version_5(main, folder)
    for file in (main, structure, servo):
        deck_copy.save(file)
    return main.path


def prepare(deck: Path, parameter_file: Path, folder: Path, case: Case) -> Path:
    """Copy the deck into `folder`, connect our library, and return the copy's main file."""
    parameters, turbine, folder = Parameters.load(parameter_file), Turbine.from_deck(deck), folder.resolve()
    check_match(parameters, turbine, str(parameter_file))
    actuator = [cast(float, x) for key, x in machine_of(turbine).stated.items() if key in ACTUATOR_KEYS]
    if actuator and not np.allclose(actuator, tuned_for := [parameters[key] for key in ACTUATOR_KEYS], rtol=0.05):
        hertz_and_damping = "{:.3g} Hz and damping {:.3g}".format
        warnings.warn(
            f"{parameter_file}: tuned for an actuator of {hertz_and_damping(*tuned_for)}, "
            f"but the deck has one of {hertz_and_damping(*actuator)}", stacklevel=2,
        )  # fmt: skip
    _claim(folder, [deck, parameter_file])

    def connect(structure: DeckFile, home: Path) -> tuple[str, str]:
        # Without an actuator of the deck's the blades follow any demand at once, unlike the one tuned for.
        as_hosted(parameters, emulate=not actuator).save(home / "rotorloop.toml")
        library.build(home / "librotorloop.so")
        return "librotorloop.so", "rotorloop.toml"

    return adapt(deck, folder, case, machine_of(turbine), parameters, connect)


def warnings_in(output: str) -> list[str]:
    """Return our warnings. OpenFAST wraps their lines anywhere, even inside or after the first word."""
    output = re.sub("(?:\n ?)?".join("rotorloop:"), "rotorloop:", output)
    paragraphs = re.findall(r"rotorloop:\s+(.*(?:\n(?!\s*Time:|.*rotorloop:) *\S.*)*)", output)
    return [" ".join(text.split()) for text in paragraphs]


def _version_clash(main: DeckFile, output: str) -> str:
    """Return words for a failure where deck and program differ in their major version, and so in format."""
    deck = next((version for key, version in _FIRST_IN if main.has(key)), "3.0 or earlier")
    program = re.search(r"OpenFAST-v?(\d+(\.\d+)*)", output)
    if not program or program[1].split(".")[0] == deck[0]:
        return ""
    return (
        f", since the deck is in the format of OpenFAST {deck} and the program is version {program[1]}. "
        "Name the deck's version with --executable, or update the deck"
    )


def run(main: Path, program: str, progress: Callable[[float], object] = lambda time: None) -> Run:
    """Run a prepared deck. All that OpenFAST prints goes to a log beside it."""
    log, said = main.with_suffix(".log"), []
    with subprocess.Popen(
        [program, f"./{main.name}"], cwd=main.parent, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT, text=True, errors="replace",
    ) as process, log.open("w") as file:  # fmt: skip
        assert process.stdout
        for line in process.stdout:
            file.write(line)
            said.append(line.rstrip())
            if status := re.match(r"\s*Time: *(\d+) of", line):
                progress(float(status[1]))
    if process.returncode or not main.with_suffix(".outb").exists():  # a library may exit with status 0
        last = "\n".join([line for line in said if line.strip()][-12:])
        why = _version_clash(DeckFile(main), "\n".join(said))
        raise InputError(f"OpenFAST failed on {main}{why}; its whole output is in {log}. It ends:\n{last}")
    series = series_file.read_openfast_binary(main.with_suffix(".outb")).values
    if len(series["Time"]) < 4:
        raise InputError(f"{main}: TMax is too short for any figure")
    return Run(figures.figures(series), series, warnings_in("\n".join(said)))
