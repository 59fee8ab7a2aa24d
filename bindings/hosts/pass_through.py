"""Putting any DISCON library behind a second-order pitch actuator, for a host whose blades follow a demand at once."""

import os
import shlex
import subprocess
from pathlib import Path

from rotorloop import files
from rotorloop.files import InputError

SOURCE = Path(__file__).with_suffix(".c")
LIBRARY, SETTINGS = "pass_through.so", "pass_through.in"


def install(folder: Path, library: Path, file: Path, frequency_hz: float, damping: float) -> tuple[str, str]:
    """Write into `folder` a library and an input file that stand in for the controller's, and return their names."""
    compiler = shlex.split(os.environ.get("CC") or "cc")
    with files.replacing(folder / LIBRARY) as scratch:
        command = [*compiler, "-std=c11", "-O2", "-shared", "-fPIC", str(SOURCE), "-o", str(scratch), "-ldl", "-lm"]
        try:
            done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        except FileNotFoundError:
            raise InputError(f"no C compiler: {compiler[0]} is not on PATH. Install gcc, or name one in $CC") from None
        if done.returncode:
            raise InputError(f"the C compiler failed:\n{done.stderr[-2000:]}")
    fields = (repr(frequency_hz), repr(damping), library.absolute(), file.absolute())
    with files.replacing(folder / SETTINGS) as scratch:
        scratch.write_bytes(b"".join(os.fsencode(field) + b"\0" for field in fields))
    return LIBRARY, SETTINGS
