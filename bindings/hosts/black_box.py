"""Reading the library's black box, and running its steps again from the state that it holds."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rotorloop import files
from rotorloop.bindings import library
from rotorloop.bindings.hosts.recording import recorded_in, times_of
from rotorloop.bindings.hosts.run import Run
from rotorloop.bindings.interface import avrswap
from rotorloop.bindings.interface.channels import CHANNELS
from rotorloop.bindings.library import law_python
from rotorloop.bindings.library.api import ffi
from rotorloop.files import InputError
from rotorloop.loops.farm import EMERGENCY
from rotorloop.parameters import reader, writer
from rotorloop.parameters.values import Parameters

MARK, LARGEST_FILE = b"rotorloop black box ", 1 << 30
_HEADER = re.compile(rb"rotorloop black box 1\n(\d{1,9}) (\d{1,9})\n(\d{1,4}(?: \d{1,4}){83,2999})\n")
_RECORDS = avrswap.ALL_RECORDS + 8  # with the orders of a ZeroMQ server
_DEMANDS = np.r_[avrswap.CONTACTOR, avrswap.BRAKE, avrswap.PITCH_DEMAND : avrswap.YAW_RATE_DEMAND + 1]


@dataclass(frozen=True)
class BlackBox:
    checkpoint: bytes
    indices: NDArray[np.intp]  # into avrSWAP, of a row's records
    rows: NDArray[np.void]


def is_one(path: Path) -> bool:
    if (named := path.suffix.lower() == ".blackbox") or not path.is_file():
        return named
    with path.open("rb") as file:
        return file.read(len(MARK)) == MARK


def read(path: Path) -> BlackBox:
    data = files.read_bytes(path, LARGEST_FILE)
    if not (header := _HEADER.match(data)):
        raise InputError(f"{path}, line 1: is not a black box that this release can read")
    indices, start = np.array(header[3].split(), np.intp) - 1, header.end() + int(header[1])
    row = np.dtype([("farm", "<f8", 3), ("stop", "<i8"), ("records", "<f4", len(indices))])
    if (indices[:84] != np.arange(84)).any() or indices.min() < 0 or indices.max() >= _RECORDS:
        raise InputError(f"{path}, line 3: the list of records is damaged")
    if len(data) != start + int(header[2]) * row.itemsize or not int(header[2]):
        raise InputError(f"{path}: is cut off or damaged: it does not hold the {int(header[2])} steps that it states")
    return BlackBox(data[header.end() : start], indices, np.frombuffer(data, row, offset=start))


def _has_other_settings(box: BlackBox, parameters: Parameters) -> bool:
    try:
        return reader.parse(box.checkpoint.partition(b"\nparameters\n")[2]).values != dict(parameters)
    except reader.ParseError:
        return False  # loading it gives the better message


def replay(
    path: Path, parameters: Parameters | None = None, progress: Callable[[float], object] = lambda share: None
) -> Run:
    """The figure `exact` is 1 if every demand is the recorded one. Other `parameters` than the box's start afresh."""
    box, api, said = read(path), ffi.dlopen(str(library.in_process())), ffi.new("char[1024]")
    recorded, messages = box.rows["records"], []
    if fresh := parameters is not None and _has_other_settings(box, parameters):
        assert parameters
        text = writer.render(parameters, ()).encode()
        controller = api.rotorloop_create_from_text(text, len(text), recorded[0, avrswap.STEP], said, len(said))
        messages.append("the parameters are not those of the black box, so the controller starts afresh")
    else:
        controller = api.rotorloop_load_from_text(box.checkpoint, len(box.checkpoint), said, len(said))
    if not controller:
        raise InputError(f"{path}: {ffi.string(said).decode(errors='replace').removeprefix('rotorloop: ')}")

    swap = np.frombuffer(ffi.buffer(api.rotorloop_records(controller), 4 * _RECORDS), np.float32)
    logged, demands = np.empty((len(recorded), len(CHANNELS))), np.empty((len(recorded), len(_DEMANDS)), np.float32)
    time = times_of(recorded)
    for index, (farm, stop) in enumerate(zip(box.rows["farm"].tolist(), box.rows["stop"].tolist(), strict=True)):
        swap[box.indices] = recorded[index]
        swap[_DEMANDS] = np.nan
        api.rotorloop_set_farm(controller, *farm)
        api.rotorloop_request_stop(controller, stop & ~EMERGENCY != 0)
        if stop & EMERGENCY:
            api.rotorloop_emergency_stop(controller)
        api.rotorloop_step_records(controller)
        api.rotorloop_channels(controller, ffi.from_buffer("double[]", logged[index]))
        demands[index] = swap[_DEMANDS]
        while notice := api.rotorloop_next_notice(controller):
            messages.append(f"{time[index]:.2f} rotorloop: {ffi.string(notice).decode()}")
        if index % 4096 == 0:
            progress(100 * index / len(recorded))
    api.rotorloop_destroy(controller)
    law_python.raise_pending()

    differing = np.flatnonzero((demands != recorded[:, _DEMANDS]).any(axis=1))
    if differing.size and not fresh:
        messages.append(
            f"{time[differing[0]]:.2f} the demands differ from the recorded ones from here on; "
            "the black box is from another release or system, or is damaged"
        )
    series = {"Time": time} | {channel.name: values for channel, values in zip(CHANNELS, logged.T, strict=True)}
    return Run({"exact": float(not differing.size)}, series, messages, recorded_in(recorded))
