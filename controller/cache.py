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
def _named_folder() -> Path | None:
    """`$ROTORLOOP_CACHE`, else the user's cache, if there is a user. It may be read-only."""
    with suppress(OSError, RuntimeError):
        if named := os.environ.get("ROTORLOOP_CACHE"):
            return Path(named).resolve()
        return (Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rotorloop").resolve()
    return None


@cache
def cache_folder() -> Path:
    """Where new files go: the named folder, or if that cannot be written, one that lasts for this process."""
    if folder := _named_folder():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    folder = Path(tempfile.mkdtemp(prefix="rotorloop-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def place_of(name: str) -> Path:
    """Return where a file of the cache is, or else where it will be."""
    folder = _named_folder()
    return folder / name if folder and os.access(folder / name, os.R_OK) else cache_folder() / name


def subfolder(name: str) -> Path:
    """Return a folder of the cache that can be written. Numba reads no other, so a read-only one is copied."""
    found, own = place_of(name), cache_folder() / name
    if found != own and not own.exists():
        for file in filter(Path.is_file, found.rglob("*")):
            with suppress(OSError), replacing(own / file.relative_to(found)) as scratch:
                shutil.copyfile(file, scratch)
    return own


def once(name: str, make: Callable[[Path], object]) -> Path:
    """Return a file of the cache. If it is missing, one process has `make` write it while the others wait."""
    if not (path := place_of(name)).exists():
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
