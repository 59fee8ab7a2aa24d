"""The log channels, gathered from the declarations of the state."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rotorloop.blocks.declare import Array, leaves
from rotorloop.records import State


@dataclass(frozen=True)
class Channel:
    name: str
    unit: str
    doc: str
    offset: int
    whole: bool


def _gather() -> list[Channel]:
    return [
        Channel(
            path.rpartition(".")[2] + (f"_{i + 1}" if f.shape else ""),
            f.unit,
            f.doc,
            offset + 8 * i,
            f.kind is not float,
        )
        for path, offset, f in leaves(State)
        if f.logged
        for i in range(f.shape[0] if f.shape else 1)
    ]


CHANNELS = _gather()
_WORDS = np.array([channel.offset // 8 for channel in CHANNELS])
_WHOLE = np.array([channel.whole for channel in CHANNELS])


def read(state: Any) -> Array:
    """Return every channel's value from a state record."""
    data = state.tobytes()
    return np.asarray(np.where(_WHOLE, np.frombuffer(data, "i8")[_WORDS], np.frombuffer(data, "f8")[_WORDS]))
