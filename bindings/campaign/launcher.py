"""A process that forks a child for each job, so that a library may crash, exit or hang and harm nothing else.

It imports Numba and SciPy once, where a fresh interpreter would spend seconds on them in every case. It kills the
child, with all that the child has started, when its Dask worker dies or the campaign's work folder is removed.
"""

import contextlib
import dataclasses
import json
import os
import resource
import signal
import sys
import tempfile
import time
import traceback
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NoReturn

from rotorloop import files
from rotorloop.bindings.campaign.case import Job, Outcome
from rotorloop.bindings.campaign.execute import execute
from rotorloop.bindings.hosts.apart import EndedError
from rotorloop.bindings.library.adding import add_law
from rotorloop.files import InputError

LOG, OUTCOME = "output.log", "outcome.json"


def _child(job: Job, folder: Path, worker: Connection) -> NoReturn:
    try:
        os.setpgid(0, 0)
        worker.close()
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        os.chdir(folder)  # libraries write their logs where they stand
        tempfile.tempdir = str(folder)  # so that a crash leaves nothing elsewhere
        log = os.open(LOG, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)
        for stream in (1, 2):
            os.dup2(log, stream)
        try:
            for law in job.laws:
                add_law(law)
            outcome = execute(job, folder)
        except EndedError as error:
            outcome = Outcome(error=f"{error}{_last_words(folder)}")
        except (InputError, OSError) as error:
            outcome = Outcome(error=str(error))
        except Exception as error:
            traceback.print_exc()
            outcome = Outcome(error=repr(error))
        files.write_text(folder / OUTCOME, json.dumps(dataclasses.asdict(outcome)))
    finally:
        os._exit(0)


def _last_words(folder: Path) -> str:
    with contextlib.suppress(OSError), (folder / LOG).open("rb") as log:
        log.seek(max(log.seek(0, os.SEEK_END) - 300, 0))
        if said := log.read().decode(errors="replace").strip():
            return f". Its output ends: {said}"
    return ""


def _supervise(job: Job, folder: Path, timeout: float, worker: Connection) -> Outcome:
    if not (child := os.fork()):
        _child(job, folder, worker)
    deadline = time.monotonic() + timeout
    try:
        while not (ended := os.waitpid(child, os.WNOHANG))[0]:
            if worker.poll(0.02) or not folder.exists():  # a waiting worker sends nothing, so that is its end
                sys.exit()
            if time.monotonic() > deadline:
                return Outcome(error=f"it was stopped at the timeout of {timeout:g} s")
    finally:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child, signal.SIGKILL)
            os.waitpid(child, 0)
    if (folder / OUTCOME).exists():
        return Outcome(**json.loads((folder / OUTCOME).read_bytes()))
    status = os.waitstatus_to_exitcode(ended[1])
    how = f"died ({signal.strsignal(-status)})" if status < 0 else f"exited with status {status} before the run's end"
    return Outcome(error=f"its process {how}{_last_words(folder)}")


def serve(worker: Connection, work: Path) -> None:
    with contextlib.suppress(EOFError, ConnectionError):
        while work.exists():
            if worker.poll(1):
                job, folder, timeout = worker.recv()
                worker.send(_supervise(job, folder, timeout, worker))


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])), Path(sys.argv[2]))
