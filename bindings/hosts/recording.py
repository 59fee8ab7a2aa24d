"""Running a recorded avrSWAP trace, or a table of time series, through the library in open loop."""

import math
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rotorloop import files
from rotorloop.bindings import avrswap, library, series_file
from rotorloop.bindings.channels import CHANNELS
from rotorloop.bindings.hosts.discon import FIRST_LOG_RECORD, Discon
from rotorloop.bindings.hosts.run import Run
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.parameters.values import Parameters

Rows = NDArray[np.float32]
TABLES = (".out", ".outb", ".csv", ".tsv", ".txt", ".dat")
LONGEST_STEP, MOST_STEPS = 0.0501, 2_000_000


def read_trace(path: Path) -> Rows:
    data, size = files.read_bytes(path, series_file.LARGEST_FILE), 4 * avrswap.RECORDS
    if len(data) < 2 * size or len(data) % size:
        raise InputError(f"{path}: is cut off, or is no trace: its size is not a multiple of 128 float32 records")
    rows = np.frombuffer(data, "<f4").reshape(-1, avrswap.RECORDS)
    if not np.isin(rows[:, avrswap.STATUS], (0, 1, -1, -8, -9)).all():
        raise InputError(
            f"{path}: is no avrSWAP trace: record 1 is not always a status. A table needs an ending such as .csv"
        )
    return rows[rows[:, avrswap.STATUS] >= 0]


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
    rows[:, avrswap.INDIVIDUAL_PITCH] = 1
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


def replay(path: Path, parameters: Parameters, progress: Callable[[float], object] = lambda share: None) -> Run:
    """Return every log channel at every step. `progress` gets the percentage that is done."""
    messages = []
    if path.suffix.lower() in TABLES:
        rows, lacking = rows_from(
            series_file.read(path), parameters["turbine.gear_ratio"], parameters["floating.enabled"]
        )
        if {"RootMyc1", "Azimuth"} & set(lacking):
            off = ("blade_wind.enabled", "tower_observer.enabled")
            parameters = parameters.replace({"ipc.harmonics": [], **dict.fromkeys(off, False)})
        if lacking:
            messages.append(f"{path} lacks {', '.join(lacking)}: the channels that rest on them stay at zero")
    else:
        rows = read_trace(path)

    logged = np.empty((len(rows), len(CHANNELS)), np.float32)
    with tempfile.TemporaryDirectory() as scratch:
        parameters.replace({"farm.port": 0, "black_box.enabled": False}).save(file := Path(scratch, "replay.toml"))
        with Discon(library.cached(), file, Path(scratch, "replay")) as host:
            for index, row in enumerate(rows):
                host.take(row)
                if (fail := host.call()) < 0:
                    raise InputError(f"{path}, row {index + 1}: {host.message.rpartition('replay.toml: ')[2]}")
                if fail:
                    messages.append(f"{row[avrswap.TIME]:.2f} {host.message}")
                logged[index] = host.swap[FIRST_LOG_RECORD - 1 :][: len(CHANNELS)]
                if index % 4096 == 0:
                    progress(100 * index / len(rows))
    time = float(rows[0, avrswap.TIME]) + np.arange(len(rows)) * float(f"{rows[0, avrswap.STEP]:.6g}")
    series = {"Time": time} | {
        channel.name: values.astype(float) for channel, values in zip(CHANNELS, logged.T, strict=True)
    }
    return Run({}, series, messages)
