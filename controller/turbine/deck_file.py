"""One OpenFAST input file, read by name so that the version's order of lines does not matter."""

import copy
import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from rotorloop import files
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError

LARGEST_FILE = 16 << 20
_WORD = re.compile(r"""@?"[^"]*"|@?'[^']*'|[^\s,;]+""")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d+)?", re.IGNORECASE)
_COMMENT = ("!", "#", "%")


def words(line: str) -> list[str]:
    return _WORD.findall(line.replace("\u2212", "-"))


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


def unquote(word: str) -> str:
    return word.lstrip("@").strip("\"'").strip()


def _plain(name: str) -> str:
    """Versions differ on `BldFile(1)` and `BldFile1`, and OpenFAST ignores letter case."""
    return name.lower().replace("(", "").replace(")", "")


def _has_comma_in_number(row: str) -> bool:
    """Commas may part a row's cells, but then blanks alone do not."""
    cells = re.split(r"[!#%\"']", row[:2000])[0]
    return bool(re.search(r"\d,\d", cells) and re.search(r"\d[\s;]+[-+]?\.?\d", cells))


def resolve(folder: Path, name: str) -> Path:
    """Find a file as Windows would: with either slash, and in any letter case."""
    path = folder
    for part in Path(name.replace("\\", "/")).parts:
        try:
            twins = [] if (path / part).exists() else [p for p in path.iterdir() if p.name.lower() == part.lower()]
        except (OSError, ValueError):
            twins = []
        path = twins[0] if len(twins) == 1 else path / part
    return path


class DeckFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.lines = files.decode(files.read_bytes(path, LARGEST_FILE)).split("\n")
        self._places: dict[str, list[int]] = {}
        for index, line in enumerate(self.lines):
            found = words(line[:2000])
            if len(found) > 1 and not found[0].startswith((*_COMMENT, "--", "==")):
                name = next((word for word in found[1:4] if not _NUMBER.fullmatch(word)), "")
                self._places.setdefault(_plain(name), []).append(index)

    def error(self, index: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {index + 1}: {cause}")

    def has(self, name: str) -> bool:
        return _plain(name) in self._places

    def place(self, name: str) -> int:
        """Return the index of the line that sets `name`. A title may use the word too, so a value-like line wins."""
        if not self.has(name):
            last = len("\n".join(self.lines).rstrip().split("\n"))
            raise InputError(f"{self.path}: {name} is missing; the file ends at line {last}")
        places = self._places[_plain(name)]
        return next((i for i in places if i > 1), places[0])

    def parts(self, name: str) -> Iterator["DeckFile"]:
        """Yield the file as it reads from each line that sets `name` up to the next such line."""
        self.place(name)
        starts = self._places[_plain(name)]
        for start, end in zip(starts, [*starts[1:], len(self.lines)], strict=True):
            part = copy.copy(self)
            inside = {key: [i for i in places if start <= i < end] for key, places in self._places.items()}
            part._places = {key: places for key, places in inside.items() if places}
            yield part

    def text(self, name: str) -> str:
        return unquote(words(self.lines[self.place(name)])[0])

    def to_number(self, index: int, word: str, name: str) -> float:
        if not _NUMBER.fullmatch(word) or not math.isfinite(value := float(word.lower().replace("d", "e"))):
            raise self.error(index, f"{name} needs a number, not {word[:40]!r}")
        return value

    def number(self, name: str, low: float = -math.inf, high: float = math.inf, default: float | None = None) -> float:
        """Return a value between `low` and `high`. `default` serves where it is absent or says "default"."""
        if default is not None and (not self.has(name) or self.text(name).lower() == "default"):
            return default
        index = self.place(name)
        if comma := re.match(r"\s*[-+]?\d+,\d\S*", self.lines[index]):
            raise self.error(index, f"{name} has a decimal comma in {comma[0].strip()!r}; write a point")
        if grouped := re.match(rf"\s*[-+]?\d{{1,3}}(\s\d{{3}})+(\.\d*)?(?=\s+{re.escape(name)})", self.lines[index]):
            raise self.error(index, f"{name} has a blank between thousands in {grouped[0].strip()!r}; take it out")
        value = self.to_number(index, self.text(name), name)
        if not low <= value <= high:
            raise self.error(index, f"{name} = {value:g} is out of range: it must be from {low:g} to {high:g}")
        return value

    def count(self, name: str, least: int = 1) -> int:
        return int(self.number(name, least, 100_000))

    def flag(self, name: str, default: bool) -> bool:
        if not self.has(name):
            return default
        word = self.text(name).lower().strip(".")
        if word not in ("true", "false", "t", "f"):
            raise self.error(self.place(name), f"{name} needs True or False, not {word[:40]!r}")
        return word.startswith("t")

    def named_at(self, index: int, word: str) -> "DeckFile":
        """Open the file that `word`, on line `index`, names."""
        try:
            return DeckFile(resolve(self.path.parent, unquote(word)))
        except InputError as error:
            raise InputError(f"{error} (named in {self.path}, line {index + 1})") from None

    def file(self, name: str) -> "DeckFile":
        index = self.place(name)
        return self.named_at(index, words(self.lines[index])[0])

    def rows(self, after: int, count: int, width: int, what: str) -> Iterator[tuple[int, list[str]]]:
        """Yield the index and words of a table's rows: the first `count` lines past its headings and any comments."""
        found = 0
        for index in range(after + 1, len(self.lines)):
            if found == count:
                return
            row = words(self.lines[index])
            if (
                not row
                or row[0].startswith(_COMMENT)
                or (not found and not _NUMBER.fullmatch(row[0]) and index < after + 5)
            ):
                continue
            if _has_comma_in_number(self.lines[index]):
                raise self.error(index, f"{what} has decimal commas, or commas between thousands; write points only")
            if len(row) < width:
                raise self.error(index, f"row {found + 1} of {what} has {len(row)} values, but needs {width}")
            found += 1
            yield index, row
        if found < count:
            raise self.error(len(self.lines) - 1, f"the file is cut off: {what} has {found} of its {count} rows")

    def numbers(self, after: int, count: int, columns: list[int], what: str) -> Array:
        """Return some columns of a table, the first of which must not decrease."""
        table: list[list[float]] = []
        for index, row in self.rows(after, count, max(columns) + 1, what):
            table.append([self.to_number(index, row[column], f"row {len(table) + 1} of {what}") for column in columns])
            if len(table) > 1 and table[-1][0] < table[-2][0]:
                raise self.error(index, f"the first column of {what} must increase")
        return np.array(table)

    def table(self, count_name: str, *headings: str, positive: tuple[str, ...] = (), least: int = 2) -> list[Array]:
        """Return the columns with these headings, of the table whose length is `count_name`."""
        wanted = [_plain(heading) for heading in headings]
        for index in range(self.place(count_name) + 1, len(self.lines)):
            present = [_plain(word) for word in words(self.lines[index].lstrip(" !#%"))]
            if set(wanted) <= set(present):
                what = f"the table of {headings[0]}"
                columns = self.numbers(index, self.count(count_name, least), [present.index(h) for h in wanted], what).T
                for heading in positive:
                    if columns[headings.index(heading)].min() < 0 or not columns[headings.index(heading)].any():
                        raise self.error(index, f"{heading} must be positive in the table below")
                return list(columns)
        raise InputError(f"{self.path}: no table with the columns {', '.join(headings)}")
