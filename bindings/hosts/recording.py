"""Running a recorded avrSWAP trace, or a table of time series, through the library in open loop."""

import math
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rotorloop import file_kinds, files, notices, records
from rotorloop.bindings import library
from rotorloop.bindings.formats import log_units, series_file
from rotorloop.bindings.hosts.builtin import as_hosted
from rotorloop.bindings.hosts.discon import FIRST_LOG_RECORD, Discon
from rotorloop.bindings.hosts.run import Run
from rotorloop.bindings.hosts.undisturbed import WITHOUT_SERVICES
from rotorloop.bindings.interface import avrswap
from rotorloop.bindings.interface.channels import CHANNELS
from rotorloop.bindings.library import law_python
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.parameters.values import Parameters
from rotorloop.review import disagreements

Rows = NDArray[np.float32]
Progress = Callable[[float], object]
TABLES = (".out", ".outb", ".csv", ".tsv", ".txt", ".dat", ".dbg")
WINDS = ("RtVAvgxh", "Wind1VelX")  # for the plot only
_COLUMNS = re.compile(
    rf"RotSpeed|GenSpeed|GenTq|BldPitch[123]|RootM[xy]c[123]|YawBrTA[xy]p|Azimuth|NacYaw|NcIMURAys|{'|'.join(WINDS)}",
    re.IGNORECASE,
)
_SIGNALS = {
    "rotor_speed": "RotSpeed", "generator_speed": "GenSpeed", "torque": "GenTq", "pitch": "BldPitch1",
    "azimuth": "Azimuth", "root_moment": "RootMyc1", "time": "Time",
}  # fmt: skip
LONGEST_STEP, MOST_STEPS = 0.0501, 2_000_000
_ACTUATOR_TRIPS = tuple(notices.TEXTS[number] for number in (*range(notices.PITCH, notices.PITCH + 6), notices.GRID))
_HELD = "the recorded blades stand still against these demands, as is usual in open loop, so the demands wait near them"
_UNCHECKED = {"faults.pitch_tolerance_deg": 45, "faults.pitch_time": 100, "faults.grid_time": 100}


def read_trace(path: Path) -> Rows:
    data, size = files.read_bytes(path, series_file.LARGEST_FILE), 4 * avrswap.RECORDS
    if len(data) < 2 * size or len(data) % size:
        raise InputError(f"{path}: is cut off, or is no trace: its size is not a multiple of 128 float32 records")
    rows = np.frombuffer(data, "<f4").reshape(-1, avrswap.RECORDS)
    if not np.isin(rows[:, avrswap.STATUS], (0, 1, -1, -8, -9, -10, -11)).all():
        raise InputError(
            f"{path}: is no avrSWAP trace: record 1 is not always a status. A table needs an ending such as .csv"
        )
    kept: list[int] = []
    stored = 0
    for index, status in enumerate(rows[:, avrswap.STATUS].tolist()):
        stored = len(kept) if status == -11 else stored
        if status == -10:  # the host took back its steps since it stored the state
            del kept[stored:]
        elif status >= 0:
            kept.append(index)
    return rows[kept]


def times_of(rows: Rows) -> Array:
    """Return each row's time from the steps, since a float32 clock is coarse. A step that is no step is passed over."""
    steps = rows[:, avrswap.STEP].astype(float)
    sound = (steps > 0) & (steps <= records.LONGEST_STEP)
    steps = np.where(sound, steps, np.median(steps[sound]) if sound.any() else 0.0).round(8)
    return np.asarray(float(rows[0, avrswap.TIME]) + np.r_[0, np.cumsum(steps[1:])].round(8))


def recorded_in(rows: Rows, blades: int = 3) -> dict[str, Array]:
    """Return what the turbine did, to show beside what the controller would have it do."""
    pitch = rows[:, list(avrswap.PITCH[:blades])]
    found = {
        "wind": rows[:, avrswap.HUB_WIND],
        "speed": rows[:, avrswap.GENERATOR_SPEED],
        "pitch": pitch[:, pitch.any(axis=0) | (np.arange(blades) == 0)].mean(axis=1),
        "blade": pitch[:, 0],
        "torque": rows[:, avrswap.GENERATOR_TORQUE],
    }
    return {name: np.where(np.isfinite(values), values, np.nan).astype(float) for name, values in found.items()}


def _grid(table: series_file.Table) -> tuple[Array, Array]:
    """Return the table's times, and even steps across them that are short enough for the controller."""
    time = table.si("Time")
    if time is None or len(time) < 2:
        raise InputError(f"{table.path}: has no Time column")
    if (wrong := np.flatnonzero(~(np.diff(time) > 0))).size:
        raise InputError(f"{table.path}: Time does not increase after {time[wrong[0]]:g} s")
    usual = float(np.median(np.diff(time)))
    steps = round((time[-1] - time[0]) / usual) * math.ceil(usual / LONGEST_STEP)
    if steps > MOST_STEPS:
        raise InputError(f"{table.path}: spans more than the limit of {MOST_STEPS} steps")
    return time, np.linspace(time[0], time[-1], max(steps, 1) + 1)


def rows_from(table: series_file.Table, gear_ratio: float, floating: bool = False) -> tuple[Rows, list[str]]:
    """Return avrSWAP rows, and what the table lacks."""
    time, grid = _grid(table)
    rows = np.zeros((len(grid), avrswap.RECORDS), np.float32)
    lacking: list[str] = []

    def column(*names: str, angle: bool = False) -> Array | None:
        values = next((found for name in names if (found := table.si(name)) is not None), None)
        if values is None or not (known := np.isfinite(values)).any():
            return None
        return np.asarray(np.interp(grid, time[known], np.unwrap(values[known]) if angle else values[known]))

    rotor, generator, torque, pitch = (column(name) for name in ("RotSpeed", "GenSpeed", "GenTq", "BldPitch1"))
    if rotor is None and generator is not None:
        rotor = generator / gear_ratio
    if rotor is None or torque is None or pitch is None:
        raise InputError(f"{table.path}: needs the columns RotSpeed (or GenSpeed), GenTq and BldPitch1")
    rows[1:, avrswap.STATUS], rows[:, avrswap.TIME], rows[:, avrswap.STEP] = 1, grid, grid[1] - grid[0]
    rows[:, avrswap.ROTOR_SPEED], rows[:, avrswap.GENERATOR_TORQUE] = rotor, torque
    rows[:, avrswap.GENERATOR_SPEED] = rotor * gear_ratio if generator is None else generator
    rows[:, avrswap.INDIVIDUAL_PITCH], rows[:, avrswap.PLATFORM_START] = 1, avrswap.PLATFORM + 1  # OpenFAST's axes
    if (heading := column("NacYaw", angle=True)) is not None:
        rows[:, avrswap.HEADING] = heading
    for i, record in enumerate(avrswap.PITCH):
        rows[:, record] = pitch if (own := column(f"BldPitch{i + 1}")) is None else own
    groups = {
        avrswap.ROOT_MOMENT: ("RootMyc1", "RootMyc2", "RootMyc3"),
        avrswap.IN_PLANE_MOMENT: ("RootMxc1", "RootMxc2", "RootMxc3"),
        avrswap.FORE_AFT_ACCELERATION: ("YawBrTAxp",),
        avrswap.SIDE_ACCELERATION: ("YawBrTAyp",),
        avrswap.AZIMUTH: ("Azimuth",),
    } | ({avrswap.NOD_ACCELERATION: ("NcIMURAys",)} if floating else {})
    for first, names in groups.items():
        columns = [values for name in names if (values := column(name, angle=name == "Azimuth")) is not None]
        if len(columns) < len(names):
            lacking += names
        else:
            rows[:, first : first + len(names)] = (
                np.column_stack(columns) % (2 * np.pi) if names == ("Azimuth",) else np.column_stack(columns)
            )
    return rows, lacking


def _doubts(table: series_file.Table, p: Parameters) -> list[str]:
    ratings = log_units.Ratings(
        p["turbine.rotor_radius"], p["turbine.gear_ratio"], disagreements.rated_torque(p), p["sensors.max_root_moment"]
    )
    columns = {
        signal: log_units.Column(name, values, "" if table.unit_stated(name) else series_file.unit_of(name))
        for signal, name in _SIGNALS.items()
        if (values := table.si(name)) is not None
    }
    return log_units.check(table.path, columns, ratings, "state it in the heading, as in {name} [{unit}]")


class _OpenLoopError(Exception):
    """A detector has taken the recording for an actuator that does not follow."""


def _play(
    path: Path, rows: Rows, parameters: Parameters, checks_actuators: bool, progress: Progress
) -> tuple[Rows, list[str]]:
    logged, messages = np.empty((len(rows), len(CHANNELS)), np.float32), []
    with tempfile.TemporaryDirectory() as scratch:
        parameters.replace(WITHOUT_SERVICES).save(file := Path(scratch, "replay.toml"))
        with Discon(library.in_process(), file, Path(scratch, "replay")) as host:
            for index, row in enumerate(rows):
                host.take(row)
                if (fail := host.call()) < 0:
                    raise InputError(f"{path}, row {index + 1}: {host.message.rpartition('replay.toml: ')[2]}")
                law_python.raise_pending()
                if fail and checks_actuators and host.message.endswith(_ACTUATOR_TRIPS):
                    raise _OpenLoopError(f"{row[avrswap.TIME]:.2f} {host.message.partition(';')[0]}")
                if fail:
                    said = host.message.replace(notices.TEXTS[notices.PITCH_HELD], _HELD)
                    messages.append(f"{row[avrswap.TIME]:.2f} {said}")
                logged[index] = host.swap[FIRST_LOG_RECORD - 1 :][: len(CHANNELS)]
                if index % 4096 == 0:
                    progress(100 * index / len(rows))
    return logged, messages


def replay(path: Path, parameters: Parameters, progress: Progress = lambda share: None) -> Run:
    """Return every log channel at every step. `progress` gets the percentage that is done."""
    notes, wind = [], {}
    if path.suffix.lower() in TABLES:
        table = series_file.read(path, lambda name: bool(_COLUMNS.fullmatch(name)), limit=series_file.LARGEST_FILE)
        notes += _doubts(table, parameters)
        rows, lacking = rows_from(table, parameters["turbine.gear_ratio"], parameters["floating.enabled"])
        if (blown := next((x for name in WINDS if (x := table.si(name, "m/s")) is not None), None)) is not None:
            wind["wind"] = np.interp(rows[:, avrswap.TIME], _grid(table)[0], blown)
        parameters = as_hosted(parameters, parameters["actuator.emulate"])
        if {"RootMyc1", "Azimuth"} & set(lacking):
            off = ("blade_wind.enabled", "tower_observer.enabled")
            parameters = parameters.replace({"ipc.harmonics": [], **dict.fromkeys(off, False)})
        if lacking:
            notes.append(f"{path} lacks {', '.join(lacking)}: the channels that rest on them stay at zero")
        if "YawBrTAxp" not in lacking and table.si("NacYaw") is None:
            notes.append(f"{path} lacks NacYaw: the nacelle is taken to face along the tower's x axis")
    else:
        with file_kinds.expecting(path, "a recording"):
            rows = read_trace(path)

    try:
        logged, messages = _play(path, rows, parameters, True, progress)
    except _OpenLoopError as found:
        notes.append(
            "the recorded actuators do not follow these demands, as is usual in open loop, so they are not checked. "
            f"With the check it would stop at {found}"
        )
        logged, messages = _play(path, rows, parameters.replace(_UNCHECKED), False, progress)
    series = {"Time": times_of(rows)} | {
        channel.name: values.astype(float) for channel, values in zip(CHANNELS, logged.T, strict=True)
    }
    return Run({}, series, notes + messages, recorded_in(rows, parameters["turbine.blades"]) | wind)
