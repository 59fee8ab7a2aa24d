"""The values of a ROSCO DISCON.IN, by name. A line is `values ! Name - remark`."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotorloop import files
from rotorloop.bindings.rosco import keys
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError

LARGEST_FILE = 1 << 20
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d+)?", re.IGNORECASE | re.ASCII)
_LINE = re.compile(r"""((?:"[^"]*"|[^!])*)(?:!\s*(\w*))?""")
# ROSCO needs no "!" ahead of a name.
_BARE_NAME = re.compile(r"""\s((?:[a-z]+_\w+|LoggingLevel|Echo|PerfFileName|PerfTableSize))(?:\s|$)""", re.IGNORECASE)


class Line(NamedTuple):
    number: int
    name: str
    values: str


def _parse(number: int, text: str) -> Line | None:
    found = _LINE.match(text)
    values, name = (found[1], found[2]) if found else ("", "")
    if bare := _BARE_NAME.search(values, max(values.rfind('"'), len(values) - len(values.lstrip()))):
        values, name = values[: bare.start()], bare[1]
    return Line(number, name, values) if name and values.strip() else None


class RoscoFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._text = files.decode(files.read_bytes(path, LARGEST_FILE)).split("\n")
        self.lines = [line for number, text in enumerate(self._text, 1) if (line := _parse(number, text))]
        self._first = {line.name.lower(): line for line in reversed(self.lines)}

    def has(self, name: str) -> bool:
        return name.lower() in self._first

    def edited(self, values: Mapping[str, object]) -> str:
        """Return the file's text with other values."""
        lines = list(self._text)
        for name, value in values.items():
            line = self.line(name)
            lines[line.number - 1] = f"{value}   {lines[line.number - 1][len(line.values) :]}"
        return "\n".join(lines)

    def about(self, name: str, text: str) -> str:
        return f"{self.path}, line {self.line(name).number}: {name} {text}"

    def error(self, name: str, cause: str) -> InputError:
        return InputError(self.about(name, cause))

    def line(self, name: str) -> Line:
        if not self.has(name):
            raise InputError(f"{self.path}: {name} is missing; the file is cut off, or is not ROSCO's DISCON.IN")
        return self._first[name.lower()]

    def array(self, name: str) -> Array:
        """Return the values, which are as many as ROSCO reads. It would not find a line that has more or fewer."""
        text = self.line(name).values
        words = re.findall(r"[^\s,;]+", text)
        values = [float(word.lower().replace("d", "e")) if _NUMBER.fullmatch(word) else np.nan for word in words]
        if not np.isfinite(values).all():
            raise self.error(name, "must hold finite numbers only")
        rule = keys.LENGTHS.get(name.lower(), "1")
        counted = not rule[0].isdigit()
        lengths = [max(self.mode(rule), 1)] if counted else [int(word) for word in rule.split()]
        if len(values) not in lengths:
            needed = f"{lengths[-1]} value{'s' * (lengths[-1] > 1)}" + f", as {rule} says" * (
                counted and self.has(rule)
            )
            comma = ". A comma parts values: write a decimal point, and no mark between thousands"
            raise self.error(
                name, f"needs {needed}, and has {len(values)}{comma * bool(re.search(r'[0-9],[0-9]', text))}"
            )
        return np.array(values)

    def number(self, name: str) -> float:
        return float(self.array(name)[0])

    def positive(self, name: str) -> float:
        if self.number(name) <= 0:
            raise self.error(name, "must be above zero")
        return self.number(name)

    def mode(self, name: str) -> int:
        """Return a switch or a count, which is 0 in a version of ROSCO that lacks it."""
        value = self.number(name) if self.has(name) else 0.0
        highest = keys.HIGHEST_MODES.get(name.lower())
        if value % 1 or not 0 <= value <= float(highest or "inf"):
            raise self.error(name, f"must be a whole number from 0{f' to {highest}' if highest else ' up'}")
        return int(value)

    def table(self, axis: str, name: str) -> tuple[Array, Array]:
        points = self.array(axis)
        if (np.diff(points) <= 0).any():
            raise self.error(axis, "must increase")
        return points, self.array(name)

    def file(self, name: str) -> Path:
        """Return the path that `name` gives."""
        return self.path.parent / self.line(name).values.strip().strip("\"'").replace("\\", "/")

    def doubt(self, name: str) -> str:
        """Return why the value may be in another unit than ROSCO's, if it may."""
        if not (usual := keys.USUAL.get(name.lower())):
            return ""
        value = max(self.array(name), key=abs)
        if value == 0 or usual.low <= abs(value) <= usual.high:
            return ""
        return f"ROSCO reads {value:g} in {usual.unit}; was it meant in {usual.mistaken}?"
