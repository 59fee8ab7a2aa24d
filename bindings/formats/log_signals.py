"""Finding a turbine's signals among a log's columns, whatever wrote it."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from rotorloop.bindings.formats import excitation_series, log_units, series_file
from rotorloop.bindings.formats.series_cells import DAY
from rotorloop.bindings.formats.series_text import TIME, plain
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.identification import record
from rotorloop.identification.views import TESTS, Log
from rotorloop.parameters.values import Parameters
from rotorloop.supervisor import Mode
from rotorloop.turbine.ports import MOMENT, PITCH


def _blades(signal: str, unit: str, *names: str) -> dict[str, tuple[str, ...]]:
    return {f"{signal}_{i}": (unit, *(name.format(i) for name in names)) for i in (1, 2, 3)}


# Each signal, the unit of a column that states none, and its other names. Letter case and punctuation do not count.
SIGNALS: dict[str, tuple[str, ...]] = {
    "generator_speed": ("rpm", "GenSpeed", "generator rpm"),
    "rotor_speed": ("rpm", "RotSpeed", "rotor rpm"),
    "azimuth": ("deg", "rotor azimuth", "rotor position"),
    "torque": ("kN m", "GenTq", "generator torque", "gen torque"),
    "torque_demand": ("N m", "generator torque ref", "generator torque demand"),
    "pitch": ("deg", "pitch angle", "blade pitch", "collective pitch", "blade pitch angle"),
    **_blades("pitch", "deg", "BldPitch{}", "pitch angle {}", "blade {} pitch", "blade {} pitch angle"),
    "pitch_demand": ("rad", "collective_demand", "pitch angle ref"),
    **_blades("pitch_demand", "rad", "blade {} pitch angle ref"),
    **_blades("root_moment", "kN m", "RootMyc{}", "RootMOoP{}", "blade {} root moment"),
    "fore_aft_acceleration": (
        "m/s^2", "YawBrTAxp", "NcIMUTAxs", "nacelle x acceleration", "tower fore aft acceleration",
    ),
    "side_acceleration": (
        "m/s^2", "YawBrTAyp", "NcIMUTAys", "nacelle y acceleration", "side side acceleration",
        "tower side acceleration", "tower side side acceleration",
    ),
    "fore_aft_velocity": ("m/s", "QD_TFA1", "YawBrTVxp"),
    "side_velocity": ("m/s", "QD_TSS1", "YawBrTVyp"),
    "fore_aft_position": ("m", "TTDspFA", "YawBrTDxp"),
    "side_position": ("m", "TTDspSS", "YawBrTDyp"),
    "fore_aft_moment": ("kN m", "TwrBsMyt"),
    "side_moment": ("kN m", "TwrBsMxt"),
    **{name: ("N m" if "torque" in name else "rad",) for name in TESTS.values()},
    "mode": ("",),
    "nacelle_yaw": ("deg", "NacYaw", "YawPzn", "YawPos"),
}  # fmt: skip
_TOWER = ("acceleration", "velocity", "position", "moment")
_TOWER_AXES = ("yawbr", "qdt", "ttdsp", "twrbs")  # how OpenFAST's channels begin that do not turn with the nacelle
TURNED = math.radians(10)  # a smaller yaw mixes the planes too little to matter where it cannot be undone


def read_choices(texts: Sequence[str]) -> dict[str, str]:
    """Read each `signal=COLUMN`."""
    chosen = {}
    for text in texts:
        signal, _, column = (part.strip() for part in text.partition("="))
        if not plain(column) or signal not in ("time", *SIGNALS):
            raise InputError(f"--column {text}: needs SIGNAL=COLUMN, for one of time, {', '.join(SIGNALS)}")
        chosen[signal] = column
    return chosen


def _columns(
    path: Path, chosen: Mapping[str, str], progress: Callable[[float], object]
) -> tuple[dict[str, log_units.Column], set[str]]:
    """Return the time and each signal that has values, in SI, and the signals that are in the tower's axes.

    A choice may end in a [unit] that its column lacks.
    """
    parts = {signal: re.split(r"\s*[\[\]]", column) for signal, column in chosen.items()}
    names = {signal: [plain(name) for name in (signal, *known[1:])] for signal, known in SIGNALS.items()}
    taken = {plain(column) for column, *_ in parts.values()}
    names = {signal: [name for name in known if name not in taken] for signal, known in names.items()}
    names |= {signal: [plain(column)] for signal, (column, *_) in parts.items()}
    wanted = {name for known in names.values() for name in known}
    table = series_file.read(path, lambda name: plain(name) in wanted, parts.get("time", [None])[0], progress)
    present = {plain(name): name for name in table.values}
    found, fixed = {}, set()
    for signal, known in (names | {"time": [plain(TIME)]}).items():
        column = next((present[name] for name in known if name in present), None)
        if column is None and signal in chosen:
            raise InputError(f"{path}: has no column {parts[signal][0]!r}, which --column names as {signal}")
        if column is not None and np.isfinite(table.values[column]).any():
            unit = (*parts.get(signal, [""])[1:], *SIGNALS.get(signal, "s"))[0]
            values = table.values[column] if signal == "mode" else table.si(column, unit)
            assert values is not None
            is_stated = table.unit_stated(column) or len(parts.get(signal, "")) > 1
            found[signal] = log_units.Column(column, values, "" if is_stated else unit)
            table.values[column] = values[:0]  # to hold each column once
            fixed |= {signal} if plain(column).startswith(_TOWER_AXES) else set()
    early = found["time"].values[:1000] if "time" in found else np.zeros(0)
    if len(early) and ((early > 30_000) & (early < 80_000)).all() and np.median(np.abs(np.diff(early))) < 1e-4:
        found["time"] = log_units.Column(TIME, (found["time"].values - early[0]) * DAY, "")  # a spreadsheet's days
    return found, fixed


def _turn_with_nacelle(columns: dict[str, Array], fixed: set[str]) -> list[str]:
    """Take the tower's signals into the nacelle's axes, and return what had to be assumed."""
    if (yaw := columns.get("nacelle_yaw")) is None:
        return ["the log lacks NacYaw, so the nacelle is taken to face along the tower's x axis"] * bool(fixed)
    notes = []
    for kind in _TOWER:
        names, sign = (
            (f"fore_aft_{kind}", f"side_{kind}"),
            -1 if kind == "moment" else 1,
        )  # a moment about x leans right
        if fixed.issuperset(names):
            turned = (columns[names[0]] + 1j * sign * columns[names[1]]) * np.exp(-1j * yaw)
            columns[names[0]], columns[names[1]] = turned.real, sign * turned.imag
        elif (alone := fixed.intersection(names)) and np.nanmin(np.cos(yaw)) < math.cos(TURNED):
            del columns[name := alone.pop()]
            notes.append(f"{name} is not used: the nacelle has turned, and the log lacks the other axis")
    return notes


def _rotor(columns: Mapping[str, Array], stem: str, names: Sequence[str]) -> dict[str, Array]:
    """Return the blades' mean, and where three blades and the azimuth are known, their cos and sin parts."""
    blades = [columns[name] for i in (1, 2, 3) if (name := f"{stem}_{i}") in columns]
    if len(blades) < 2 and stem in columns:
        blades = [columns[stem]]
    found = {names[0]: np.mean(blades, axis=0)} if blades else {}
    if len(blades) == 3 and "azimuth" in columns:
        phasor = sum(2 / 3 * values * np.exp(2j * np.pi * i / 3) for i, values in enumerate(blades))
        phasor = np.exp(1j * columns["azimuth"]) * phasor
        found |= {names[1]: phasor.real, names[2]: phasor.imag}
    return found


def _producing(columns: Mapping[str, Array], speed: Array) -> NDArray[np.bool_]:
    if "mode" in columns and np.isin(columns["mode"][:100].round(2), list(Mode)).all():
        return columns["mode"] < Mode.DERATED + 0.5
    return np.asarray(speed > 0.5 * np.nanmedian(speed))


def _excited(tests: Sequence[Array]) -> NDArray[np.bool_]:
    """Return the rows in which a test signal runs. A binary output rounds a zero to a little more or less."""
    running = [
        np.abs(values) > 1e-3 * spread for values in tests if (spread := np.ptp(values[record.plausible(values)]))
    ]
    if not running:
        raise InputError(
            "has not enough excitation: the test signals are zero throughout. "
            "Tune with --set excitation.enabled=true, and run again"
        )
    return np.asarray(maximum_filter1d(np.any(running, axis=0), 21))


def read(
    path: Path, chosen: Mapping[str, str], parameters: Parameters | None = None,
    progress: Callable[[float], object] = lambda share: None, ratings: log_units.Ratings | None = None,
) -> Log:  # fmt: skip
    """The inputs are the demands where both are logged, so that the model includes the actuators.

    With the `parameters` that ran, test signals that are not logged are made again.
    """
    found, fixed = _columns(path, chosen, progress)
    first_blade = {name: found[f"{name}_1"] for name in ("pitch", "root_moment") if f"{name}_1" in found}
    remedy = "state it with --column '{signal}={name} [{unit}]'"
    doubts = log_units.check(path, first_blade | found, ratings or log_units.Ratings(), remedy)
    columns = {name: column.values for name, column in found.items()}
    for name in columns.keys() - {"time", "nacelle_yaw"}:
        columns[name][~record.plausible(columns[name])] = np.nan
    notes = doubts + _turn_with_nacelle(columns, fixed)
    signals = _rotor(columns, "pitch_demand", PITCH)
    measured = _rotor(columns, "pitch", PITCH)
    demands = len(signals) >= max(len(measured), 1)
    signals = (signals if demands else measured) | _rotor(columns, "root_moment", MOMENT)
    signals |= {"applied_pitch": measured["pitch"]} if demands and measured else {}
    signals |= {"root_moment": columns["root_moment_1"]} if "root_moment_1" in columns else {}
    for name in ("torque", "torque_demand"):
        signals |= {"torque": columns[name]} if name in columns else {}
    signals |= {name: columns[name] for name in ("generator_speed", *TESTS.values()) if name in columns}
    sensors = {}
    for plane in ("fore_aft", "side"):
        if kind := next((kind for kind in _TOWER if f"{plane}_{kind}" in columns), None):
            signals[plane], sensors[plane] = columns[f"{plane}_{kind}"], kind
    speed = columns.get("generator_speed", columns.get("rotor_speed"))
    if lacking := [name for name in ("time", "pitch", "torque") if name not in signals | columns]:
        raise InputError(f"{path}: has no column for {' or '.join(lacking)}. Name it with --column {lacking[0]}=COLUMN")
    if speed is None:
        raise InputError(f"{path}: has no column for generator_speed. Name it with --column generator_speed=COLUMN")

    usable = _producing(columns, speed)
    try:
        if parameters and not signals.keys() & TESTS.values():
            signals |= excitation_series.matching(parameters, columns["time"], signals)
        if tests := [signals[name] for name in TESTS.values() if name in signals]:
            usable &= _excited(tests)
        made = record.make(columns["time"], signals, usable, columns.get("azimuth"))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    rotor_speed = float(np.nanmean(columns["rotor_speed"][usable])) if "rotor_speed" in columns else None
    return Log(made, demands, sensors, rotor_speed, tuple(notes))
