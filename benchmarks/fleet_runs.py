"""The OpenFAST runs of `fleet.py`: a quick copy of a deck, its free decay, a step of the wind, and turbulence."""

import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.signal import detrend

from rotorloop import Parameters, Turbine
from rotorloop.bindings import library
from rotorloop.bindings.formats import series_file
from rotorloop.bindings.hosts import builtin, deck_copy, deck_scenario, openfast, pass_through, turbsim
from rotorloop.bindings.hosts.deck_copy import put, put_present, save
from rotorloop.bindings.hosts.scenario import Scenario
from rotorloop.simulation import figures, wind
from rotorloop.simulation.gusts import Gust
from rotorloop.turbine import bem
from rotorloop.turbine.deck_file import DeckFile, is_number, words
from rotorloop.turbine.turbine import machine_of

TUNED = "tuned.toml"  # another library starts from the steady point of this file, which lies beside its own
NODES = 20  # of a blade, in ElastoDyn and at least as many in AeroDyn
TOWER_NODES = 12
STRIP, SEGMENTS = 2.0, 16  # m of a floater's members, and of a mooring line


@dataclass(frozen=True)
class Entry:
    """A turbine of the fleet. `step` is OpenFAST's, and `substeps` are ElastoDyn's in it."""

    deck: Path
    power: float
    rpm: float
    version: str
    step: float
    substeps: int = 1
    flags: tuple[str, ...] = ()  # of `tune`, beyond the ratings
    method: int = 0  # ElastoDyn's, if not the deck's: 1 is Runge-Kutta's, which bears a longer step
    wind_points: int = 11  # along each side of TurbSim's grid
    continuous_wake: bool = False  # DBEMT_Mod 3, which a long step does not bias as it does modes 1 and 2


def _thin_blade(aero: DeckFile) -> None:
    blade = aero.file("ADBlFile(1)")
    count = blade.count("NumBlNds")
    rows = [index for index, _ in blade.rows(blade.place("NumBlNds"), count, 7, "the blade")]
    kept = {*rows[:: max(count // NODES, 1)], rows[-1]}
    blade.lines = [line for index, line in enumerate(blade.lines) if index in kept or index not in rows]
    put(blade, {"NumBlNds": len(kept)})
    save(blade)


def _coarsen_members(hydro: DeckFile) -> None:
    for index, row in hydro.rows(hydro.place("NMembers"), hydro.count("NMembers", 0), 11, "the members"):
        row[7] = str(max(float(row[7]), STRIP))
        hydro.lines[index] = " ".join(row)


def _coarsen_lines(lines: DeckFile) -> None:
    """Only MoorDyn 2's table of lines has seven columns that end in two numbers and a word."""
    finest = 1
    for index, row in enumerate(map(words, lines.lines)):
        if len(row) == 7 and all(map(is_number, [row[0], *row[2:6]])) and not is_number(row[1]):
            finest = max(finest, int(row[5]))
            lines.lines[index] = " ".join([*row[:5], str(min(int(row[5]), SEGMENTS)), row[6]])
    put(lines, {"dtM": lines.number("dtM") * max(finest / SEGMENTS, 1)})


def _without_outputs(file: DeckFile) -> None:
    put_present(file, dict.fromkeys(("NBlOuts", "NBlGages", "BldNd_BladesOut"), 0))


def quick_copy(entry: Entry, folder: Path) -> Path:
    """Copy the deck with ElastoDyn's blades, about 20 nodes on each, and a flexible tower."""
    main = DeckFile(deck_copy.copy_deck(entry.deck, folder))
    structure, aero = main.file("EDFile"), main.file("AeroFile")
    put(main, {"CompElast": 1, "DT": entry.step, "NumCrctn": 0, "SumPrint": False, "WrVTK": 0})
    put(structure, {"BldNodes": min(structure.count("BldNodes"), NODES), "DT": '"default"'})
    put(structure, dict.fromkeys(("FlapDOF1", "EdgeDOF", "TwFADOF1", "TwSSDOF1"), True) | {"YawDOF": False})
    put(structure, {"Method": entry.method, "TwrNodes": TOWER_NODES, "NTwGages": 0} if entry.method else {})
    put(aero, {"DTAero": '"default"'} | ({"UA_Mod": 3} if aero.number("UA_Mod") == 4 else {}))  # 4 needs a short step
    put(servo := main.file("ServoFile"), {"DT": '"default"', "DLL_DT": '"default"'})
    _thin_blade(aero)
    changed = [main, structure, aero, servo]
    if main.number("CompMooring"):
        changed.append(hydro := main.file("HydroFile"))
        put(hydro, {"RdtnDT": '"default"'} | dict.fromkeys(("MnDrift", "NewmanApp", "DiffQTF", "SumQTF"), 0))
        _coarsen_members(hydro)
    if main.number("CompMooring") == 3:
        changed.append(lines := main.file("MooringFile"))
        _coarsen_lines(lines)
    if main.number("CompSub"):
        put(structure, {"PtfmHvDOF": False, "PtfmYDOF": False})  # their modes would need a step of a millisecond
        put_present(main, {"ModCoupling": 3, "MaxConvIter": 20})
    if main.number("CompSeaSt"):
        changed.append(sea := main.file("SeaStFile"))
        put(sea, {"WvDiffQTF": False, "WvSumQTF": False})
        put(
            sea, {} if sea.number("WaveDirMod") else {"WaveTMax": 700}
        )  # a spread sea's length is tied to its directions
    for file in changed:
        _without_outputs(file)
        save(file)
    return main.path


def _calm(main: DeckFile) -> None:
    if main.number("CompSeaSt"):
        put(sea := main.file("SeaStFile"), {"WaveMod": 0, "CurrMod": 0})
        save(sea)


def _peak(time, signal, above: float) -> float:
    """Return the frequency of the highest peak of a decay's spectrum, in Hz."""
    size = np.abs(np.fft.rfft(detrend(signal) * np.cos(0.5 * np.pi * time / time[-1]) ** 2, 1 << 20))
    hertz = np.fft.rfftfreq(1 << 20, time[1] - time[0])
    peaks = (size > np.roll(size, 1)) & (size > np.roll(size, -1)) & (hertz > above)
    return float(hertz[peaks][size[peaks].argmax()])


def decay(entry: Entry, deck: Path, program: Path, folder: Path) -> dict[str, float]:
    """Let the parked turbine swing in a vacuum and in still water."""
    main = DeckFile(deck_copy.copy_deck(deck, folder))
    structure, floats = main.file("EDFile"), bool(main.number("CompMooring"))
    step = entry.step / entry.substeps
    put(main, dict.fromkeys(("CompAero", "CompInflow", "CompServo", "TStart"), 0) | {"TMax": 200 if floats else 50})
    put(main, {"OutFileFmt": 2, "DT_Out": '"default"', "Linearize": False})
    put(structure, {"RotSpeed": 0, "GenDOF": False, "TeetDOF": False, "DT": step, "TTDspFA": 0.2, "OoPDefl": 0})
    put(structure, {"PtfmSurge": 0, "PtfmPitch": 1 * floats} | {f"BlPitch({blade})": 0 for blade in (1, 2, 3)})
    deck_copy.add_channels(structure, ("TTDspFA", "PtfmPitch"))
    _calm(main)
    openfast.complete_for_version_5(main, folder)
    save(main), save(structure)
    subprocess.run([program, main.path.name], cwd=main.path.parent, check=True, capture_output=True)
    series = series_file.read_openfast_binary(main.path.with_suffix(".outb")).values
    platform = _peak(series["Time"], series["PtfmPitch"], 0.02) if floats else 0.0
    return {"tower": _peak(series["Time"], series["TTDspFA"], max(2 * platform, 0.05)), "platform": platform}


def _continuous_wake(aero: DeckFile, machine, point) -> None:
    """The time constant is the one that mode 2 would have at the mean wind."""
    flow = bem.solve(machine, point.wind, point.speed, point.pitch)
    induction = min(np.mean(1 - flow.normal_speed / flow.wind), 0.5)
    put(aero, {"DBEMT_Mod": 3, "tau1_const": 1.1 * machine.radius / ((1 - 1.3 * induction) * point.wind)})
    save(aero)


def _prepare(entry, deck, file, own, scenario, folder, other=None, field=None):
    """Set up a run behind the actuator that was tuned for. `other` is the library that `file` is for."""
    machine, homes = machine_of(Turbine.from_deck(deck)), []
    start = builtin.steady_point(machine, scenario.wind, own)
    scenario = replace(scenario, start_speed=start.speed, start_pitch=start.pitch)

    def connect(structure, home):
        homes.append(home)
        actuator = own["actuator.frequency_hz"], own["actuator.damping"]
        return pass_through.install(home, other or library.cached(), file, *actuator)

    case = openfast.Case(scenario.seconds, None, None, entry.step, builtin.ROW_STEP, entry.substeps)
    main = openfast.adapt(deck, folder, case, machine, own, connect)
    deck_scenario.apply(main, folder, scenario, machine, field)
    if entry.continuous_wake:
        _continuous_wake(DeckFile(main).file("AeroFile"), machine, start)
    return main, homes[0]


def wind_step(entry: Entry, deck: Path, program: Path, folder: Path, file: Path, start: float, end: float) -> dict:
    """Step the wind in still water. Return the largest errors of the last fifth, in percent, as means over a turn."""
    seconds = 300 if DeckFile(deck).number("CompMooring") else 160 * min(1, 12 / entry.rpm) ** 0.5
    scenario = Scenario(start, seconds, 0, 0, gust=Gust("step", 1, 0.15 * seconds, 0, rise=end - start))
    main, home = _prepare(entry, deck, file, Parameters.load(file), scenario, folder)
    _calm(DeckFile(main))
    series = openfast.run(main, str(program)).series
    turn = round(60 / entry.rpm / (series["Time"][1] - series["Time"][0]))

    def error(name, rated):
        means = np.convolve(series[name][-len(series[name]) // 5 :], np.ones(turn) / turn, "valid")
        return float(100 * np.abs(means / rated - 1).max())

    found = {"speed": error("RotSpeed", entry.rpm), "power": error("GenPwr", entry.power / 1e3)}
    return found | {"messages": pass_through.messages(home)}


def wind_field(entry, machine, program: Path, folder: Path, mean, sigma, seed, seconds) -> Path:
    """Return TurbSim's field, which the runs beside `folder` share."""
    field = folder.parent / f"wind-{mean:g}-{seed}-{seconds:g}.bts"
    if not field.exists():
        (folder / "wind").mkdir(parents=True)
        text = turbsim.input_text(
            mean, sigma, 0.2, machine.hub_height, machine.radius, seconds, seed, entry.wind_points
        )
        turbsim.generate(text, program.with_name("turbsim"), folder / "wind", field)
    return field


def turbulence(
    entry: Entry, deck: Path, program: Path, folder: Path, file: Path, mean: float, seed: int, seconds: float,
    other: Path | None = None,
) -> dict:  # fmt: skip
    """Run class B turbulence in the deck's own sea. `file` is ours, or the input of the `other` library."""
    machine, sigma = machine_of(Turbine.from_deck(deck)), wind.deviation(mean, "B")
    field = wind_field(entry, machine, program, folder, mean, sigma, seed, seconds)
    scenario = Scenario(mean, seconds, 0, 0, sigma, seed)
    own = Parameters.load(file.with_name(TUNED) if other else file)
    main, home = _prepare(entry, deck, file, own, scenario, folder, other, field)
    series = openfast.run(main, str(program)).series
    return figures.figures(series) | figures.wear(figures.counted(series)) | {"messages": pass_through.messages(home)}
