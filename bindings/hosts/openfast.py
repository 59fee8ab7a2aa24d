"""Running a copy of a user's deck in OpenFAST under the library."""

import math
import re
import shutil
import subprocess
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

import numpy as np

from rotorloop.bindings import library
from rotorloop.bindings.formats import series_file
from rotorloop.bindings.hosts import deck_copy, deck_switches, discon, equipment, pass_through, turbsim
from rotorloop.bindings.hosts.builtin import as_hosted, check_match, steady_point
from rotorloop.bindings.hosts.deck_copy import add_channels, put
from rotorloop.bindings.hosts.run import Run
from rotorloop.files import InputError
from rotorloop.parameters.values import Parameters
from rotorloop.review import edits
from rotorloop.simulation import figures
from rotorloop.simulation.wind import deviation
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.turbine import Turbine, machine_of

ACTUATOR_KEYS = ("actuator.frequency_hz", "actuator.damping")
IDEAL = 50.0  # Hz; an actuator as fast is left out
USUAL_SHEAR = 0.2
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


def complete_for_version_5(main: DeckFile, folder: Path) -> None:
    for name, key, after in _LATE_ADDITIONS:
        if main.has("NRotors") and main.number(f"Comp{name.removesuffix('File')}", default=0):
            file = deck_copy.open_copy(main, name, folder)
            if not file.has(key) and file.has(after):
                file.lines.insert(file.place(after) + 1, f"0   {key}")
                deck_copy.save(file)


def with_turbulence(case: Case, deck: Path, turbulence: str, seed: int, program: str, folder: Path) -> Case:
    """Let TurbSim write a field for the case's wind into `folder`, with the shear of the deck's steady wind."""
    assert case.wind is not None
    if not (sigma := deviation(case.wind, turbulence)):
        return case
    if not (found := shutil.which("turbsim", path=Path(program).parent) or shutil.which("turbsim")):
        raise InputError(f"a turbulent wind needs the program turbsim, beside {program} or on PATH")
    main, machine = DeckFile(deck), machine_of(Turbine.from_deck(deck))
    shear, seconds = main.file("InflowFile").number("PLexp", default=USUAL_SHEAR), case.seconds or main.number("TMax")
    text = turbsim.input_text(case.wind, sigma, shear, machine.hub_height, machine.radius, seconds, seed)
    turbsim.generate(text, Path(found).absolute(), folder / "wind", field := folder / "wind" / "field.bts")
    return replace(case, wind_field=field)


def _set_wind(
    inflow: DeckFile, structure: DeckFile, case: Case, machine: Machine, own: Parameters | None, folder: Path
) -> None:
    """Set the wind, and start the turbine at its steady point in it."""
    assert case.wind is not None
    if case.wind_field:
        deck_copy.link(inflow.path.with_name("rotorloop.bts"), case.wind_field, folder)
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
        put(main, {"CompInflow": 1})
        _set_wind(deck_copy.open_copy(main, "InflowFile", folder), structure, case, machine, own, folder)
    if own and own["lidar.enabled"]:
        equipment.fit_openfast_lidar(deck_copy.open_copy(main, "InflowFile", folder), own)
    add_channels(structure, STRUCTURE_CHANNELS)
    add_channels(servo, ("GenPwr", "GenTq"))
    complete_for_version_5(main, folder)
    for file in (main, structure, servo):
        deck_copy.save(file)
    return main.path


def _actuator_of(machine: Machine) -> list[float]:
    return [cast(float, x) for key, x in machine.stated.items() if key in ACTUATOR_KEYS]


def check_fit(deck: Path, controller: Parameters | Path, name: str) -> None:
    """Refuse a deck that cannot be read, or that our parameters are not for."""
    turbine = Turbine.from_deck(deck)
    if isinstance(controller, Path):
        return
    check_match(controller, turbine, name, "Name the deck that it was tuned for, or tune for this one")
    edits.warn(controller)
    actuator = _actuator_of(machine_of(turbine))
    if actuator and not np.allclose(actuator, tuned_for := [controller[key] for key in ACTUATOR_KEYS], rtol=0.05):
        hertz_and_damping = "{:.3g} Hz and damping {:.3g}".format
        warnings.warn(
            f"{name}: tuned for an actuator of {hertz_and_damping(*tuned_for)}, "
            f"but the deck has one of {hertz_and_damping(*actuator)}", stacklevel=2,
        )  # fmt: skip


def _saved(own: Parameters, machine: Machine, home: Path) -> str:
    """Without an actuator of the deck's the blades follow any demand at once, unlike the one tuned for."""
    as_hosted(own, emulate=not _actuator_of(machine)).save(deck_copy.vacant(home / "rotorloop.toml"))
    return "rotorloop.toml"


def prepare(deck: Path, own: Parameters | Path, folder: Path, case: Case) -> Path:
    """Copy the deck into `folder`, which must be ours, connect our library, and return the copy's main file."""
    if isinstance(own, Path):
        name, own = str(own), Parameters.load(own)
        check_fit(deck, own, name)
    machine = machine_of(Turbine.from_deck(deck))

    def connect(structure: DeckFile, home: Path) -> tuple[str, str]:
        library.build(deck_copy.vacant(home / "librotorloop.so"))
        return "librotorloop.so", _saved(own, machine, home)

    return adapt(deck, folder.resolve(), case, machine, own, connect)


def prepare_foreign(
    deck: Path, controller: Parameters | Path, other: Path, actuator: tuple[float, float] | None, folder: Path,
    case: Case,
) -> Path:  # fmt: skip
    """The same for any library. An `actuator`, in Hz and damping, takes the place of the deck's."""
    machine, own = machine_of(Turbine.from_deck(deck)), controller if isinstance(controller, Parameters) else None
    if own and actuator:
        raise InputError("--actuator is for another library's input; our parameter file states its own")

    def connect(structure: DeckFile, home: Path) -> tuple[str, str]:
        if isinstance(controller, Parameters):
            return str(other.absolute()), _saved(controller, machine, home)
        deck_copy.put_present(structure, {"PitchDOF": False} if actuator else {})
        if not actuator or actuator[0] >= IDEAL:
            return str(other.absolute()), str(controller.absolute())
        return pass_through.install(home, other, controller, *actuator, log=Path(pass_through.MESSAGES))

    main = adapt(deck, folder.resolve(), case, machine, own, connect)
    if actuator:
        deck_switches.without_beam_actuator(main, folder.resolve())
    return main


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


def run(
    main: Path, program: str, progress: Callable[[float], object] = lambda time: None, other: Path | None = None
) -> Run:
    """Run a prepared deck. All that OpenFAST prints goes to a log beside it. `other` is its library, if not ours."""
    log, said = deck_copy.vacant(main.with_suffix(".log")), []
    deck_copy.vacant(main.with_suffix(".outb"))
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
        if not why and not process.returncode:
            why = ": it ended early and with no error of its own, as it does when a library ends the process"
        if other and re.search(r"dynamic library|pitch actuator:", "\n".join(said)):
            discon.load(other)  # OpenFAST does not say why it could not
        raise InputError(f"OpenFAST failed on {main}{why}; its whole output is in {log}. It ends:\n{last}")
    series = series_file.read_openfast_binary(main.with_suffix(".outb")).values
    if len(series["Time"]) < 4:
        raise InputError(f"{main}: TMax is too short for any figure")
    return Run(figures.figures(series), series, warnings_in("\n".join(said)))
