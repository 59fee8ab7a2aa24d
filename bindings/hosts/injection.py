"""Faults to inject into a run on the built-in plant, spelled KIND,WHERE,TIME,SIZE."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotorloop.bindings.interface import avrswap
from rotorloop.blocks.declare import state
from rotorloop.blocks.jit import kernel
from rotorloop.files import InputError
from rotorloop.simulation.model import Plant

MOST_FAULTS = 8
KINDS = ("bias", "gain", "drift", "stuck", "nan", "jam", "runaway", "offset", "mass", "grid", "yaw", "lidar")
BIAS, GAIN, DRIFT, STUCK, NAN, JAM, RUNAWAY, OFFSET, MASS, GRID, YAW, LIDAR = range(len(KINDS))


@state
class Fault:
    kind: int
    where: int
    time: float
    size: float
    held: float
    clean: float
    written: float


def listed(faults: Sequence[str]) -> tuple[str, ...]:
    if isinstance(faults, str) or len(faults) > MOST_FAULTS:
        raise InputError(f"faults must be a list of at most {MOST_FAULTS}")
    return tuple(faults)


def read(text: str) -> tuple[int, int, float, float]:
    """Return a fault's kind, place, time and size."""
    name, *words = (word.strip().lower() for word in text.split(","))
    try:
        kind = KINDS.index(name)
        where, time, size = (*map(float, words), 0.0) if len(words) == 2 else map(float, words)
    except ValueError:
        raise InputError(
            f"the fault {text!r} must be KIND,WHERE,TIME,SIZE, with a KIND of {', '.join(KINDS)}"
        ) from None
    most = avrswap.RECORDS if kind <= NAN else 3
    if not (math.isfinite(where + time + size) and (kind >= GRID or where in range(1, most + 1))):
        raise InputError(f"the fault {text!r} needs finite numbers, and a WHERE from 1 to {most}")
    return kind, int(where) if kind < GRID else 0, time, size


def fill(records: Any, faults: Sequence[str]) -> int:
    """Read the faults into an array of records, and return how many there are."""
    for record, text in zip(records, listed(faults), strict=False):
        record["kind"], record["where"], record["time"], record["size"] = read(text)
    return len(faults)


@kernel
def corrupt(f: Fault, time: float, swap: NDArray[np.float32]) -> None:
    """Apply a sensor's fault to what the controller is about to read."""
    if f.kind > NAN:
        return
    value = swap[f.where - 1] if swap[f.where - 1] != f.written else f.clean  # the plant does not renew every record
    f.clean = value
    if time < f.time:
        f.held = value
    elif f.kind in (BIAS, DRIFT):
        swap[f.where - 1] = value + f.size * (time - f.time if f.kind == DRIFT else 1.0)
    else:
        swap[f.where - 1] = value * f.size if f.kind == GAIN else f.held if f.kind == STUCK else math.nan
    f.written = swap[f.where - 1]


@kernel
def disable(f: Fault, s: Plant) -> None:
    """Apply an actuator's fault, after the plant has taken the demands."""
    if s.time < f.time:
        return
    if f.kind in (JAM, RUNAWAY):
        s.blades[f.where - 1].driven, s.blades[f.where - 1].pitch_rate = True, f.size * (f.kind == RUNAWAY)
    elif f.kind == OFFSET:
        s.blades[f.where - 1].pitch_offset = f.size
    elif f.kind == MASS:
        s.blades[f.where - 1].imbalance = f.size
    elif f.kind == GRID:
        s.generator_torque, s.hydraulics.grid_lost = 0.0, True
    elif f.kind == YAW:
        s.yaw_free = True
    elif f.kind == LIDAR:
        s.lidar.blind = f.size <= 0 or s.time < f.time + f.size
