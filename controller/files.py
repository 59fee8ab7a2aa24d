"""Reading users' files as they really save them, and writing files whole or not at all."""

import codecs
import os
import secrets
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

StrPath = str | os.PathLike[str]
SIGNATURE = "Drawn by rotorloop"  # in a picture's metadata


class InputError(ValueError):
    """Bad input. The message names the file, the line where there is one, and the cause."""


def as_path(path: object, what: str) -> Path:
    """For a path that a user's program gives."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the path of {what} is needed, not {path!r:.60}")
    return Path(path)


def read_bytes(path: Path, limit: int) -> bytes:
    """Return a regular file's content, or refuse at once when it holds more than `limit` bytes."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a file")
        if path.stat().st_size > limit:
            raise InputError(f"{path}: is larger than the limit of {limit >> 20} MiB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("rotorloop.cp1252", _as_cp1252)


def decode(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, marked or not. A byte that is no UTF-8 is Windows-1252. Lines end in LF."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = data.decode("utf-32", "replace")
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    elif len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        text = data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace")
    else:
        text = data.decode("utf-8", "rotorloop.cp1252")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only if the block succeeds."""
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: cannot be written: it is not a file")
    scratch = target.with_name(f".{secrets.token_hex(4)}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def check_writable(path: Path) -> None:
    """Refuse, ahead of long work, a file that `replacing` could not write."""
    target = path.resolve()
    try:
        if target.exists() and not target.is_file():
            why = "it is a folder; name a file" if target.is_dir() else "it is not a file"
            raise InputError(f"{path}: cannot be written: {why}")
        if target.exists() and not target.stat().st_mode & stat.S_IWUSR:
            raise InputError(f"{path}: cannot be written: it is read-only")
        tempfile.TemporaryFile(dir=next(parent for parent in target.parents if parent.exists())).close()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def write_text(path: StrPath, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def copy(source: Path, target: StrPath) -> None:
    """The old file is replaced, not changed, so a host that has loaded it keeps running."""
    with replacing(target) as scratch:
        shutil.copy(source, scratch)
