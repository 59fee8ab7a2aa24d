"""The folder of `rotorloop openfast`. A run is made beside the last one, and takes its place once it has finished."""

import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path
from types import TracebackType
from typing import Self

from rotorloop import files
from rotorloop.bindings.formats.ledger import Ledger, files_in
from rotorloop.files import InputError

FORMER_MARKER = ".rotorloop-run"  # of a release that kept no list of its files


class RunFolder:
    """Use it in a `with` block, and work in `scratch`. A run that starts and fails stays there, to be studied."""

    def __init__(self, folder: Path, inputs: Iterable[Path]) -> None:
        self.ledger = ledger = Ledger(folder.resolve())
        self.scratch = ledger.folder / f"unfinished-{secrets.token_hex(3)}"
        self._is_new, self._has_started = not folder.exists(), False
        is_ours = ledger.path.exists() or (folder / FORMER_MARKER).exists()
        if not self._is_new and not is_ours and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder}: exists and is not the folder of an earlier run; choose another with --out")
        if {path.parent.resolve() / path.name for path in inputs}.intersection(ledger.ours()):
            raise InputError(f"{folder}: holds this run's own input; choose another folder with --out")
        files.check_writable(ledger.path)

    def final(self, path: Path) -> Path:
        """Return where a file of the scratch folder lies in the end."""
        return self.ledger.folder / path.relative_to(self.scratch)

    def start(self, results: Iterable[Path]) -> None:
        """Refuse now, and not after the run, if the prepared files or the `results` would land on the user's."""
        self.ledger.refuse_replacing(map(self.final, [*files_in(self.scratch), *results]))
        self._has_started = True

    def _publish(self, made: list[Path]) -> None:
        self.ledger.refuse_replacing(map(self.final, made))
        self.ledger.remove(set(self.ledger.listed()) - set(made))
        for path in made:
            self.final(path).parent.mkdir(parents=True, exist_ok=True)
            path.replace(self.final(path))
        self.ledger.record(map(self.final, made))
        shutil.rmtree(self.scratch)

    def __enter__(self) -> Self:
        self.scratch.mkdir(parents=True)
        self.ledger.record([])
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if not self._has_started:
            shutil.rmtree(self.scratch)
            if self._is_new and list(self.ledger.folder.iterdir()) == [self.ledger.path]:
                shutil.rmtree(self.ledger.folder)
            return
        self.ledger.record(made := files_in(self.scratch))
        if not error:
            try:
                self._publish(made)
            except InputError as refusal:
                raise InputError(f"{refusal}. The finished run is in {self.scratch}") from None
