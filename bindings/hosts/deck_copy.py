"""A working copy of an OpenFAST deck, and edits to it by name."""

import os
import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from rotorloop.files import InputError
from rotorloop.turbine.deck_file import LARGEST_FILE, DeckFile, resolve, unquote, words

_BINARY = {".bts", ".so", ".dll", ".dylib", ".outb", ".bin", ".chkp"}
_LINKED_SIZE = 1 << 20  # a larger file that names no others is linked, not copied


def _named_files(folder: Path, word: str) -> list[Path]:
    """A word may name a file, or be the root of several, as those of WAMIT's results and Bladed's wind are."""
    name = unquote(word)
    if not name or len(name) > 1000 or not (word[-1] in "\"'" or re.search(r"[A-Za-z].*\.|[/\\]", name)):
        return []
    try:
        path = resolve(folder, name)
        if path.is_file():
            return [path, *(p for p in [path.with_suffix(".sum")] if path.suffix == ".wnd" and p.is_file())]
        if word[-1] in "\"'" and path.name and path.parent.is_dir():
            return [p for p in path.parent.iterdir() if p.stem == path.name and p.is_file() and p.suffix not in _BINARY]
    except (OSError, ValueError):
        pass
    return []


def _gather(main: Path, absolute_too: bool = False) -> dict[Path, DeckFile | None]:
    """Return every file that the deck names by a relative path, with its text where it names others in turn."""
    found: dict[Path, DeckFile | None] = {}
    waiting = [main]
    while waiting:
        path = Path(os.path.normpath(waiting.pop()))
        if path in found:
            continue
        found[path] = None
        if path.suffix.lower() in _BINARY or path.stat().st_size > LARGEST_FILE:
            continue
        file = DeckFile(path)
        for index, line in enumerate(file.lines):
            for word in words(line[:2000])[:8] if '"' in line or "'" in line else words(line[:2000])[:1]:
                followed = absolute_too or not Path(unquote(word)).is_absolute()
                if not followed or not (named := _named_files(path.parent, word)):
                    continue
                waiting += named
                found[path] = file
                spelled = Path(os.path.relpath(named[0], path.parent))
                if resolve(path.parent, unquote(word)).is_file() and not (path.parent / unquote(word)).is_file():
                    file.lines[index] = file.lines[index].replace(unquote(word), spelled.as_posix(), 1)
    return found


def may_name_others(path: Path) -> bool:
    """Whether it is worth a search for names: a log or a linearisation is long, and has none."""
    return path.suffix.lower() not in (".csv", ".tsv", ".out", ".lin", ".f32", ".blackbox", ".json", ".py")


def dependencies(main: Path) -> list[Path]:
    """Return an input file and every file that it names, directly or through others."""
    return list(_gather(main.absolute(), absolute_too=True))


def vacant(path: Path) -> Path:
    """Make room in a copy, so as never to write through a link to the original."""
    path.unlink(missing_ok=True)
    return path


def link(path: Path, target: Path, folder: Path) -> None:
    """A link to a file in the copy's own `folder` is relative, so that the folder can be moved."""
    vacant(path).symlink_to(os.path.relpath(target, path.parent) if target.is_relative_to(folder) else target)


def save(file: DeckFile, path: Path | None = None) -> None:
    vacant(path or file.path).write_text("\n".join(file.lines), encoding="utf-8")


def copy_deck(main: Path, folder: Path) -> Path:
    """Copy the deck into `folder`, keeping its layout, and return the copy's main file."""
    main = Path(os.path.normpath(main.absolute()))
    found = _gather(main)
    root = Path(os.path.commonpath([path.parent for path in found]))
    for path, file in found.items():
        target = folder / path.relative_to(root)
        target.parent.mkdir(parents=True, exist_ok=True)
        if file:
            save(file, target)
        elif path.stat().st_size > _LINKED_SIZE:
            vacant(target).symlink_to(path)
        else:
            shutil.copyfile(path, vacant(target))
    return folder / main.relative_to(root)


def open_copy(parent: DeckFile, name: str, folder: Path) -> DeckFile:
    """Open for editing the file that `parent` names. One that lies outside `folder` is the user's own, so copy it."""
    file = parent.file(name)
    if not Path(os.path.normpath(file.path)).is_relative_to(folder):
        file = DeckFile(copy_deck(file.path, folder / name))
        put(parent, {name: f'"{Path(os.path.relpath(file.path, parent.path.parent)).as_posix()}"'})
    return file


def put(file: DeckFile, values: dict[str, object]) -> None:
    for name, value in values.items():
        index = file.place(name)
        file.lines[index] = file.lines[index].replace(words(file.lines[index])[0], str(value), 1)


def put_present(file: DeckFile, values: dict[str, object]) -> None:
    """Set those of the values that this version of the file has."""
    put(file, {name: value for name, value in values.items() if file.has(name)})


def add_channels(file: DeckFile, channels: Sequence[str]) -> None:
    """Add to the first list of outputs whichever channels it lacks."""
    starts = [i for i, line in enumerate(file.lines) if re.match(r"\s*OutList\b", line, re.IGNORECASE)]
    ends = [
        i
        for i, line in enumerate(file.lines)
        if starts and i > starts[0] and line.strip(' "').upper().startswith("END")
    ]
    if not ends:
        raise InputError(f"{file.path}: its OutList, or the END that closes it, is missing")
    listed = {
        name
        for line in file.lines[starts[0] + 1 : ends[0]]
        if words(line)
        for name in re.split(r"[\s,;]+", unquote(words(line)[0]).lower())
    }
    file.lines[ends[0] : ends[0]] = [f'"{name}"' for name in channels if name.lower() not in listed]
