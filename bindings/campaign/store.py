"""A campaign's folder: a file for each finished case, named by its key, which is all that resuming needs."""

import dataclasses
import fcntl
import json
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rotorloop import files
from rotorloop.bindings.campaign.case import Outcome
from rotorloop.files import InputError
from rotorloop.simulation.lifetime import NEEDED

MARKER = ".rotorloop-campaign"


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.failed = folder / "failed"
        self.work = folder / "work" / secrets.token_hex(4)  # a cluster may still be busy with a killed run's jobs

    def wind_field(self, key: str) -> Path:
        return self.folder / "winds" / f"{key}.bts"

    def series(self, key: str) -> Path:
        return self.folder / "series" / f"{key}.csv"

    def _result(self, key: str) -> Path:
        return self.folder / "cases" / f"{key}.json"

    def save(self, key: str, outcome: Outcome) -> None:
        files.write_text(self._result(key), json.dumps(dataclasses.asdict(outcome)))

    def load(self, key: str) -> Outcome | None:
        """A file that a power cut or an editor has damaged counts as absent."""
        try:
            outcome = Outcome(**json.loads(self._result(key).read_bytes()))
            return outcome if all(isinstance(outcome.figures[name], float) for name in NEEDED) else None
        except (OSError, ValueError, TypeError, KeyError):
            return None


@contextmanager
def claim(folder: Path) -> Iterator[Store]:
    """Open a campaign's folder, or make one. The lock ends with the process, however that ends."""
    if folder.exists() and not (folder / MARKER).exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: exists and is not the folder of a campaign; choose another with --out")
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / MARKER).open("a") as marker:
        try:
            fcntl.lockf(marker, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InputError(f"{folder}: another campaign is running in it") from None
        except OSError:  # some cluster file systems have no locks
            pass
        store = Store(folder.resolve())
        for leftover in (store.work.parent, store.failed):
            shutil.rmtree(leftover, ignore_errors=True)
        store.work.mkdir(parents=True)
        try:
            yield store
        finally:
            shutil.rmtree(store.work.parent, ignore_errors=True)
