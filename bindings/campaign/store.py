"""A campaign's folder: a file for each finished case, named by its key, which is all that resuming needs."""

import dataclasses
import fcntl
import json
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rotorloop import files
from rotorloop.bindings.campaign.case import Outcome
from rotorloop.bindings.formats.ledger import Ledger, files_in
from rotorloop.files import InputError
from rotorloop.simulation.lifetime import NEEDED

MARKER = ".rotorloop-campaign"
_REPORTS = re.compile(r"summary\.json|(cases|lifetime|extremes)\.csv|report\.html|turbine-\d+\.png")
_SCRATCH = "[0-9a-f]" * 8


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.failed, self.ledger = folder / "failed", Ledger(folder)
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

    def _reports(self) -> list[Path]:
        return [path for path in self.folder.iterdir() if _REPORTS.fullmatch(path.name)]

    def check_reports(self) -> None:
        """Refuse to replace a table or a plot that the user has changed. An earlier release kept no list."""
        if self.ledger.path.exists():
            self.ledger.refuse_replacing(self._reports())

    @contextmanager
    def replacing_reports(self) -> Iterator[None]:
        """Write them in this block. Those of the last run that are not written again go."""
        self.check_reports()
        self.ledger.remove(self._reports())
        try:
            yield
        finally:
            self.ledger.record(self._reports())

    @contextmanager
    def replacing_failures(self) -> Iterator[None]:
        """Run the cases in this block. What failed before is deleted if it ends well."""
        if not self.ledger.path.exists():
            self.ledger.record(self._reports())
        before = set(self.failed.glob("*"))
        try:
            yield
            self.ledger.remove(file for folder in before for file in files_in(folder))
        finally:
            self.ledger.record(file for folder in set(self.failed.glob("*")) - before for file in files_in(folder))


def _clear(work: Path) -> None:
    for scratch in work.glob(_SCRATCH):
        shutil.rmtree(scratch, ignore_errors=True)
    with suppress(OSError):
        work.rmdir()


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
        store.check_reports()
        _clear(store.work.parent)
        store.work.mkdir(parents=True)
        try:
            yield store
        finally:
            _clear(store.work.parent)
