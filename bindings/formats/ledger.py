"""A folder's list of the files that we wrote there, by which they are told from those that the user added or edited."""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from rotorloop import files
from rotorloop.files import InputError

NAME, LARGEST_FILE, NAMED = ".rotorloop-files", 64 << 20, 3


def files_in(folder: Path) -> list[Path]:
    """Return the files at any depth. A link counts as a file, and is never followed."""
    return [path for path in sorted(folder.rglob("*")) if path.is_symlink() or not path.is_dir()]


def _stamp(path: Path) -> str:
    if path.is_symlink():
        return f"link to {path.readlink()}"
    if not path.is_file():
        return "no file"
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Ledger:
    def __init__(self, folder: Path) -> None:
        self.folder, self.path = folder, folder / NAME

    def _read(self) -> dict[Path, str]:
        """With a damaged list, every file is the user's. So is one that lies behind a link or outside the folder."""
        try:
            listed = json.loads(files.read_bytes(self.path, LARGEST_FILE)).items()
            found, home = {self.folder / name: stamp for name, stamp in listed}, self.folder.resolve()
            return {path: stamp for path, stamp in found.items() if path.parent.resolve().is_relative_to(home)}
        except (ValueError, AttributeError):
            return {}

    def _write(self, stamps: dict[Path, str]) -> None:
        named = {path.relative_to(self.folder).as_posix(): x for path, x in stamps.items() if os.path.lexists(path)}
        files.write_text(self.path, json.dumps(named, indent=0) + "\n")

    def listed(self) -> list[Path]:
        return list(self._read())

    def ours(self) -> list[Path]:
        """Return the files that are still as we wrote them."""
        return [path for path, stamp in self._read().items() if _stamp(path) == stamp]

    def record(self, paths: Iterable[Path]) -> None:
        self._write(self._read() | {path: _stamp(path) for path in paths})

    def refuse_replacing(self, paths: Iterable[Path]) -> None:
        """Refuse if any of these is there, and is not as we wrote it."""
        stamps = self._read()
        if theirs := [path for path in paths if os.path.lexists(path) and _stamp(path) != stamps.get(path)]:
            names = ", ".join(path.relative_to(self.folder).as_posix() for path in theirs[:NAMED])
            more = f" and {len(theirs) - NAMED} more" * (len(theirs) > NAMED)
            raise InputError(
                f"{self.folder}: this run would replace {names}{more}, which rotorloop did not write or which has been "
                "changed since. Move or delete that, or choose another folder with --out"
            )

    def remove(self, paths: Iterable[Path]) -> None:
        """Delete those of the files that are ours, and the folders that this leaves empty."""
        for path in set(paths).intersection(self.ours()):
            path.unlink()
            with suppress(OSError):
                for parent in path.relative_to(self.folder).parents[:-1]:
                    (self.folder / parent).rmdir()
        self.record([])
