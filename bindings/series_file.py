"""Time series as CSV: one heading row of `name [unit]`, then numbers."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from rotorloop import files
from rotorloop.bindings.channels import CHANNELS
from rotorloop.blocks.declare import Array

_OPENFAST_UNITS = {
    "Time": "s", "BldPitch": "deg", "RootM": "kN m", "Azimuth": "deg", "RotSpeed": "rpm", "GenSpeed": "rpm",
    "GenTq": "kN m", "GenPwr": "kW", "RotTorq": "kN m", "LSSTipM": "kN m", "TwrBsM": "kN m", "TTDsp": "m",
    "QD_T": "m/s", "OoPDefl": "m", "RotThrust": "kN", "RtVAvg": "m/s", "YawBrTA": "m/s^2",
}  # fmt: skip
_UNITS = {channel.name: channel.unit for channel in CHANNELS}


def unit_of(name: str) -> str:
    return _UNITS.get(name) or next((unit for stem, unit in _OPENFAST_UNITS.items() if name.startswith(stem)), "?")


def write_csv(path: Path, series: Mapping[str, Array]) -> None:
    """A foreign library's channel names are reduced to letters and digits, so that no heading can be a formula."""
    heading = ",".join(f"{re.sub(r'[^A-Za-z0-9]', '_', name)} [{unit_of(name)}]" for name in series)
    with files.replacing(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        np.savetxt(file, np.column_stack(list(series.values())), "%.8g", ",", header=heading, comments="")
