"""Work with another's library in a process of its own, since it may end or crash the one that it is in."""

import ctypes
import faulthandler
import os
import re
import signal
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NoReturn, TypeVar

from rotorloop.files import InputError

Result = TypeVar("Result")
Progress = Callable[[float], object]


class EndedError(InputError):
    """The library has ended its process."""


def is_foreign(library: Path) -> bool:
    """Whether it holds neither our controller nor our link to a rig, which must stay in this process."""
    return library.is_file() and not re.search(b"rotorloop: |remote_connect", library.read_bytes())


def _child(work: Callable[[Progress], object], parent: Connection) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        faulthandler.disable()  # a crash there is the library's, and is reported below
        try:
            outcome = "result", work(lambda time: parent.send(("progress", time)))
        except Exception as error:
            outcome = "error", error
        ctypes.CDLL(None).fflush(None)
        parent.send(outcome)
    finally:
        os._exit(0)


def run(work: Callable[[Progress], Result], progress: Progress) -> Result:
    """Return what `work` returns, or raise what it raises. A system that cannot fork does it in this process."""
    if not hasattr(os, "fork"):
        return work(progress)
    ours, theirs = Pipe(duplex=False)
    if not (child := os.fork()):
        ours.close()
        _child(work, theirs)
    theirs.close()
    try:
        with ours, suppress(EOFError):
            while (said := ours.recv())[0] == "progress":
                progress(said[1])
            if said[0] == "error":
                raise said[1]
            result: Result = said[1]
            return result
    finally:
        os.kill(child, signal.SIGKILL)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    how = f"crashed ({signal.strsignal(-status)})" if status < 0 else f"ended its process with status {status}"
    raise EndedError(
        f"the library {how} before the run's end. See what it printed, and check its input file and those that it names"
    )
