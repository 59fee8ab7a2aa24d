"""Building the real-time runner, and running it beside Python."""

import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType
from typing import Self

from rotorloop.bindings import library
from rotorloop.files import InputError
from rotorloop.toolchain import Target

FOLDER = Path(__file__).parent
SOURCES = tuple(
    FOLDER / name for name in ("rig.h", "datagram.c", "sequence.c", "histogram.c", "modbus.c", "loop.c", "runner.c")
)


def require_linux(target: Target | None = None) -> None:
    if (target.system if target else sys.platform) != "linux":
        raise InputError("the real-time runner and its plant are for Linux only")


def program(target: Target | None = None) -> Path:
    require_linux(target)
    return library.linked_with("runner", SOURCES, target=target)


class Runner:
    """A runner in a process of its own, on a free UDP port. The end of a `with` block ends it."""

    def __init__(self, file: Path, options: Sequence[str] = (), command: Sequence[str | Path] = ()) -> None:
        words = [*(command or [program()]), "--port", "0", *options, "--", file]
        self.process = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        assert self.process.stderr
        self.report, self.said = "", self.process.stderr.readline()
        if not self.said.startswith("listening"):
            self.finish()
            raise InputError(self.said.removeprefix("rotorloop: ").strip())
        self.port, *self.other_ports = map(int, re.findall(r"port (\d+)", self.said))
        self.said = ""

    def finish(self) -> None:
        """End it. Its `report` and what it `said` meanwhile are then complete."""
        assert self.process.stdout
        assert self.process.stderr
        if self.process.returncode is None:
            self.process.terminate()
            with self.process:
                self.said += self.process.stderr.read()
                self.report = self.process.stdout.read()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.finish()
