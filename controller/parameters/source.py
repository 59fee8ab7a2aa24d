"""The comments in which a parameter file records the turbine that it was tuned for, and whether that failed."""

import json
import os
import re
import shlex
from pathlib import Path

from rotorloop import files
from rotorloop.parameters.reader import LARGEST_FILE

BUILT_IN = "nrel5mw"
FAILED = "FAILED: "  # begins a note
Source = Path | str  # a file, or the name of a turbine whose file is not known
_RECORD = re.compile(r'^# Turbine: (\[?"[^\n]*"\]?) *$', re.MULTILINE)
_COMMAND = re.compile(r"^# Command: rotorloop tune (.*)$", re.MULTILINE)
_TITLE = re.compile(r"^# Tuned for (.+?)(?: as measured)?\. Tower modes", re.MULTILINE)


def record(source: Source | None, file: Path) -> list[str]:
    """Return the comment for `file`. A relative path outlives a move of both files, and a full one a move of this."""
    if not isinstance(source, Path):
        return [f"Turbine: {json.dumps(source)}"] if source else []
    try:
        paths = [Path(os.path.relpath(source, file.resolve().parent)), source]
    except ValueError:  # they lie on different drives
        paths = [source]
    names = [path.as_posix() for path in paths]
    return [f"Turbine: {json.dumps(names, ensure_ascii=not source.as_posix().isprintable())}"]


def find(text: str, file: Path) -> Source | None:
    """Return what the head of `file` records. An earlier release gave the name alone."""
    try:
        names = json.loads(found[1]) if (found := _RECORD.search(text)) else []
        if isinstance(names, str):
            return names
        if paths := [Path(os.path.normpath(file.resolve().parent / name)) for name in names]:
            return next((path for path in paths if path.is_file()), paths[-1])
    except (ValueError, TypeError, OSError, RecursionError):
        pass
    return title[1] if (title := _TITLE.search(text)) else None


def read(file: Path) -> Source | None:
    return find(files.decode(files.read_bytes(file, LARGEST_FILE)), file)


def command(text: str) -> list[str] | None:
    """Return the words of the `rotorloop tune` that wrote the file, after those two."""
    try:
        return shlex.split(found[1]) if (found := _COMMAND.search(text)) else None
    except ValueError:
        return None


def has_failed(text: str) -> bool:
    return f"\n# {FAILED}" in text


def was_measured(file: Path) -> bool:
    return " as measured. Tower modes" in files.decode(files.read_bytes(file, LARGEST_FILE))
