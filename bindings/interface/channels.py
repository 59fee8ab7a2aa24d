"""The log channels, gathered from the declarations of the state."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rotorloop.law_files import added


@dataclass(frozen=True)
class Channel:
    name: str
    unit: str
    doc: str
    offset: int
    whole: bool


CHANNELS: list[Channel] = []


def _refill() -> None:
    CHANNELS[:] = [Channel(name, f.unit or "-", f.doc, at, f.kind is not float) for name, at, f in added.channels()]


added.follow(_refill)


class Reader:
    """Reads the channels that there are now from a state's words."""

    def __init__(self) -> None:
        self._names = [channel.name for channel in CHANNELS]
        self._words = np.array([channel.offset // 8 for channel in CHANNELS])
        self._whole = np.array([channel.whole for channel in CHANNELS])

    def __call__(self, state: NDArray[np.int64]) -> dict[str, float]:
        words = state[self._words]
        return dict(zip(self._names, np.where(self._whole, words, words.view(float)).tolist(), strict=True))
