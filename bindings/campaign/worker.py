"""The task that Dask runs. It hands the job to a launcher, so no library is ever loaded into a worker."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
from multiprocessing import Pipe
from pathlib import Path

from rotorloop.bindings.campaign.case import Job, Outcome

_thread = threading.local()


class _Launcher:
    """One for each thread of a worker and each run of a campaign."""

    def __init__(self, work: Path) -> None:
        self.work = work
        self.connection, theirs = Pipe()
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.launcher", str(theirs.fileno()), work],
                stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()], env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # it must outlive a signal to the worker's group, to end its child
            )  # fmt: skip

    def close(self) -> None:
        self.connection.close()
        self.process.wait()


def _launch(job: Job, folder: Path, timeout: float) -> Outcome:
    launcher: _Launcher | None = getattr(_thread, "launcher", None)
    if not launcher or launcher.work != folder.parent or launcher.process.poll() is not None:
        if launcher:
            launcher.close()
        launcher = _thread.launcher = _Launcher(folder.parent)
    try:
        launcher.connection.send((job, folder, timeout))
        outcome: Outcome = launcher.connection.recv()
    except (EOFError, OSError):
        launcher.close()
        return Outcome(error=f"its launcher on {socket.gethostname()} ended with status {launcher.process.returncode}")
    return outcome


def perform(job: Job, work: Path, failed: Path, timeout: float, wind: Outcome | None = None) -> Outcome:
    """Do a job in a new folder under `work`. If it fails, its files are moved under `failed`."""
    if wind and wind.error:
        return Outcome(error=f"its wind could not be made: {wind.error}")
    if not work.is_dir():
        return Outcome(error=f"{socket.gethostname()} does not see {work}; workers need a shared file system")
    folder = Path(tempfile.mkdtemp(dir=work))
    outcome = _launch(job, folder, timeout)
    if not outcome.error:
        shutil.rmtree(folder, ignore_errors=True)
        return outcome
    failed.mkdir(exist_ok=True)
    folder.rename(kept := failed / f"{job.key}-{folder.name}")
    return Outcome(error=f"{outcome.error.replace(str(folder), str(kept))} (its files are in {kept})")
