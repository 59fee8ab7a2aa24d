"""Putting any DISCON library behind a second-order pitch actuator, for a host whose blades follow a demand at once."""

import os
from pathlib import Path

from rotorloop import files
from rotorloop.toolchain import fingerprint, link, once

SOURCE = Path(__file__).with_suffix(".c")
LIBRARY, SETTINGS = "pass_through.so", "pass_through.in"


def install(folder: Path, library: Path, file: Path, frequency_hz: float, damping: float) -> tuple[str, str]:
    """Write into `folder` a library and an input file that stand in for the controller's, and return their names."""
    name = f"pass_through-{fingerprint(['toolchain'], SOURCE.read_text())}.so"
    built = once(name, lambda path: link(path, (), {SOURCE.name: SOURCE.read_bytes()}, ["DISCON"]))
    files.copy(built, folder / LIBRARY)
    fields = (repr(frequency_hz), repr(damping), library.absolute(), file.absolute())
    with files.replacing(folder / SETTINGS) as scratch:
        scratch.write_bytes(b"".join(os.fsencode(field) + b"\0" for field in fields))
    return LIBRARY, SETTINGS
