"""The folder in which compiled code is kept."""

import atexit
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from rotorloop.files import replacing


@cache
def cache_folder() -> Path:
    """`$ROTORLOOP_CACHE`, else the user's cache, else (neither is writable) a folder that lasts for this process."""
    try:
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        folder = Path(os.environ.get("ROTORLOOP_CACHE") or home / "rotorloop").resolve()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        folder = Path(tempfile.mkdtemp(prefix="rotorloop-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def once(name: str, make: Callable[[Path], object]) -> Path:
    """Return a file of the cache. If it is missing, one process has `make` write it while the others wait."""
    if not (path := cache_folder() / name).exists():
        with path.with_name(f"{name}.lock").open("w") as lock:
            if sys.platform != "win32":  # without a lock, work is repeated but nothing breaks
                import fcntl

                with suppress(OSError):
                    fcntl.flock(lock, fcntl.LOCK_EX)
            if not path.exists():
                with replacing(path) as scratch:
                    make(scratch)
        with suppress(OSError):
            Path(lock.name).unlink()
    return path
