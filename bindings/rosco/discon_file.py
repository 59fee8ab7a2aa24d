"""The values of a ROSCO DISCON.IN, by name. A line is `values ! Name - remark`."""

import math
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from rotorloop import files
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.parameters.values import check_each

LARGEST_FILE, LARGEST_TABLE = 1 << 20, 1 << 26


def _numbers(text: str) -> list[float]:
    try:
        return [float(word.lower().replace("d", "e")) for word in text.replace(",", " ").split()]
    except ValueError:
        return [math.nan]


class RoscoFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines: dict[str, tuple[int, str]] = {}
        self._text = files.decode(files.read_bytes(path, LARGEST_FILE)).split("\n")
        for number, line in enumerate(self._text, 1):
            values, _, remark = line.partition("!")
            if values.strip() and (name := re.match(r"\s*(\w+)", remark)):
                self._lines.setdefault(name[1].lower(), (number, values))

    def has(self, name: str) -> bool:
        return name.lower() in self._lines

    def edited(self, values: Mapping[str, object]) -> str:
        """Return the file's text with other values."""
        lines = list(self._text)
        for name, value in values.items():
            index = self._line(name)[0] - 1
            lines[index] = f"{value}   !{lines[index].partition('!')[2]}"
        return "\n".join(lines)

    def error(self, name: str, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self._lines[name.lower()][0]}: {name} {cause}")

    def _line(self, name: str) -> tuple[int, str]:
        if not self.has(name):
            raise InputError(f"{self.path}: {name} is missing; the file is cut off, or is not ROSCO's DISCON.IN")
        return self._lines[name.lower()]

    def array(self, name: str, least: int = 1) -> Array:
        values = _numbers(self._line(name)[1])
        if not np.isfinite(values).all():
            raise self.error(name, "must hold finite numbers only")
        if len(values) < least:
            raise self.error(name, f"needs {least} values, and has {len(values)}")
        return np.array(values)

    def number(self, name: str) -> float:
        return float(self.array(name)[0])

    def positive(self, name: str) -> float:
        if self.number(name) <= 0:
            raise self.error(name, "must be above zero")
        return self.number(name)

    def mode(self, name: str) -> int:
        """Return a switch, which is off in a version of ROSCO that lacks it."""
        return int(self.number(name)) if self.has(name) else 0

    def table(self, axis: str, name: str) -> tuple[Array, Array]:
        points = self.array(axis)
        if (np.diff(points) <= 0).any():
            raise self.error(axis, "must increase")
        return points, self.array(name, len(points))[: len(points)]

    def rows(self, name: str) -> Array:
        """Return the numbers of the file that `name` points to."""
        if not self.has(name):
            raise InputError(f"{self.path}: {name} is missing")
        path = self.path.parent / self._lines[name.lower()][1].strip().strip("\"'").replace("\\", "/")
        if not path.is_file():
            raise self.error(name, f"names {path}, which is not there")
        rows: list[list[float]] = []
        for number, line in enumerate(files.decode(files.read_bytes(path, LARGEST_TABLE)).split("\n"), 1):
            if values := _numbers(re.split("[!#%]", line)[0]):
                rows.append(values)
                if len(values) != len(rows[0]) or not math.isfinite(sum(values)):
                    raise InputError(f"{path}, line {number}: every row must hold as many finite numbers as the first")
        return np.array(rows, ndmin=2)


class Findings:
    """What carries over from a file, and what does not."""

    def __init__(self, path: Path) -> None:
        self.file = RoscoFile(path)
        self.settings: dict[str, object] = {}
        self.left_out: list[str] = []

    def put(self, key: str, value: object, source: str) -> None:
        try:
            self.settings |= check_each({key: value.tolist() if isinstance(value, np.ndarray) else value})
        except InputError as error:
            raise self.file.error(source, f"does not convert: {error}") from None

    def copy(self, key: str, source: str, factor: float = 1.0) -> None:
        self.put(key, self.file.number(source) * factor, source)
