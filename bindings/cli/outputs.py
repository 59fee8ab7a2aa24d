"""Where a command may write: never on an input, a deck's file or anything else that we did not write ourselves."""

import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from rotorloop import files
from rotorloop.files import InputError, StrPath

LARGEST_BINARY, HEAD = 64 << 20, 2000
PICTURES = (".png", ".svg", ".pdf")


class Kind(NamedTuple):
    """`mark` is what one of ours has: at the start of a text, or anywhere in a file that begins with a `magic`."""

    words: str
    mark: str
    magic: tuple[bytes, ...] = ()


_CODE = (b"\x7fELF", b"MZ", b"\xcf\xfa\xed\xfe", b"!<arch>")
PARAMETERS = Kind("a parameter file", r"# rotorloop parameters")
SERIES = Kind("a table", r"Time \[s\],(BldPitch1 \[deg\],(\w+ \[[\w ]+\],){16}TwrBsMyt |pitch_demand_1 \[rad\],)")
PICTURE = Kind("a picture", files.SIGNATURE, (b"\x89PNG", b"<?xml", b"%PDF"))
REPORT = Kind("a report", r'<!DOCTYPE html>\n<html lang="en">.*\n.*\n<title>Stability of ')
MODEL = Kind("a model", r'\{\n "format": \d+,\n "method": "\w+",\n "seconds": ')
CP_TABLE = Kind("a table", r"# Rotor performance tables, written by rotorloop")
DAMPER = Kind("a damper's file", r".*\nA damper for mode \d+, by rotorloop\n")
LIBRARY = Kind("a library or program", r"rotorloop checkpoint", _CODE)
HEADER = Kind("a header", r"(?s).*#\s*define ROTORLOOP_H\b")
FMU = Kind("an FMU", r"binaries/[\w-]+/rotorloop\.", (b"PK",))


def _is_ours(path: Path, kind: Kind) -> bool:
    with path.open("rb") as file:
        data = file.read(LARGEST_BINARY if kind.magic else HEAD)
    if kind.magic:
        return data.startswith(kind.magic) and bool(re.search(kind.mark.encode(), data))
    return bool(re.match(kind.mark, files.decode(data)))


def _is_among(path: Path, others: Iterable[StrPath | None]) -> bool:
    return any(other and Path(other).exists() and path.samefile(other) for other in others)


def _refuse_losing_edits(path: Path) -> None:
    from rotorloop.parameters.values import Parameters, edited_keys

    try:
        with warnings.catch_warnings(action="ignore"):
            edited = edited_keys(Parameters.load(path))
    except InputError:  # it may hold a law that is not added now
        return
    if edited:
        raise InputError(
            f"{path}: has edits that would be lost ({', '.join(edited[:5])}{', ...' * (len(edited) > 5)}). "
            f"`rotorloop tune {path} -o {path}` keeps them; or choose another output file, or delete it"
        )


def _refuse_replacing(path: Path, kind: Kind, inputs: list[StrPath | None]) -> None:
    from rotorloop.bindings.hosts import deck_copy

    if _is_among(path, inputs):
        raise InputError(f"{path}: is an input of this command; choose another output file")
    is_ours = _is_ours(path, kind)
    if is_ours and kind == PARAMETERS:  # a deck may well name it as its controller's input
        _refuse_losing_edits(path)
        return
    for named in (Path(name) for name in inputs if name and Path(name).is_file()):
        if deck_copy.may_name_others(named) and _is_among(path, deck_copy.dependencies(named)):
            raise InputError(f"{path}: is an input of this command, through {named}; choose another output file")
    if not is_ours and path.stat().st_size:
        raise InputError(
            f"{path}: exists, and is not {kind.words} that rotorloop wrote; choose another output file, or delete it"
        )


def claim(wanted: Iterable[tuple[Path | None, Kind]], *inputs: StrPath | None) -> None:
    """Refuse, ahead of the work, any output that cannot or must not be written. None stands for one not asked for."""
    taken: set[Path] = set()
    for path, kind in ((path, kind) for path, kind in wanted if path):
        files.check_writable(path)
        if path.resolve() in taken:
            raise InputError(f"{path}: is named twice; outputs each need a file of their own")
        taken.add(path.resolve())
        if path.exists():
            _refuse_replacing(path, kind, list(inputs))
        if kind == PICTURE and path.suffix.lower() not in PICTURES:
            raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf")


def plot_beside(output: Path) -> Path:
    return output.with_name(f"{output.stem}{'-plot' * (output.suffix.lower() == '.png')}.png")
