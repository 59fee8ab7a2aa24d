"""OpenFAST's binary output, read a block at a time: openfast-io's reader needs 70 bytes of memory for each value."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError

WITH_TIME, UNCOMPRESSED, LONG_NAMES = 1, 3, 4  # the file's first number; 2 is the plain kind
BLOCK = 1 << 22  # values


def read(path: Path, wanted: Callable[[str], bool]) -> tuple[dict[str, Array], dict[str, str]]:
    """Return the values and the units of the time and of the wanted columns."""
    size = path.stat().st_size
    with path.open("rb") as file:

        def take(kind: str, count: int = 1) -> Any:
            if not 0 <= count * np.dtype(kind).itemsize <= size - file.tell():
                raise InputError(f"{path}: is not OpenFAST output, or is cut off")
            return np.fromfile(file, kind, count)

        kind = int(take("<i2")[0])
        width = int(take("<i2")[0]) if kind == LONG_NAMES else 10
        channels, rows = map(int, take("<i4", 2))
        if not (WITH_TIME <= kind <= LONG_NAMES and width > 0 and channels > 0 and 0 <= rows * channels <= size):
            raise InputError(f"{path}: is not OpenFAST output, or is cut off")
        first, second = take("<f8", 2)
        packed = kind != UNCOMPRESSED
        scales, offsets = (take("<f4", channels) if packed else np.full(channels, plain) for plain in (1.0, 0.0))
        take("u1", int(take("<i4")[0]))
        names, units = ([x.decode("latin-1").strip() for x in take(f"S{width}", channels + 1)] for _ in range(2))
        time = (take("<i4", rows) - second) / first if kind == WITH_TIME else first + second * np.arange(rows)
        kept = [i for i, name in enumerate(names[1:]) if wanted(name)]
        columns, stride = np.empty((len(kept), rows)), BLOCK // channels + 1
        for start in range(0, rows, stride):
            block = take("<i2" if packed else "<f8", min(stride, rows - start) * channels).reshape(-1, channels)
            columns[:, start : start + stride] = ((block[:, kept].astype(float) - offsets[kept]) / scales[kept]).T
    values = {names[0]: time} | {names[i + 1]: column for i, column in zip(kept, columns, strict=True)}
    return values, {name: unit.strip("() ") for name, unit in zip(names, units, strict=True) if name in values}
