"""One OpenFAST linearisation file (`.lin`): the state-space matrices at one azimuth, and what their rows are."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rotorloop import files
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError

LARGEST_FILE = 32 << 20
MOST_STATES = 400

_ROW = re.compile(r"\s*\d+\s+(\S+?)(?:,\s*\S+?)*\s+([TF])\s+(?:\d\s+)?(\S.*)")  # an orientation has several values


@dataclass(frozen=True)
class Variable:
    description: str
    value: float  # at the operating point
    rotating: bool
    line: int


@dataclass(frozen=True)
class Linearisation:
    path: Path
    wind: float
    speed: float
    azimuth: float
    states: tuple[Variable, ...]
    inputs: tuple[Variable, ...]
    outputs: tuple[Variable, ...]
    a: Array
    b: Array
    c: Array
    d: Array


class _Text:
    """Lines are counted from 0 here, and from 1 in messages."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.text = files.decode(files.read_bytes(path, LARGEST_FILE))
        self.lines = self.text.rstrip().split("\n")

    def error(self, index: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {index + 1}: {cause}")

    def find(self, title: str) -> int:
        for index, line in enumerate(self.lines):
            if line.lstrip().startswith(title):
                return index
        raise self.error(len(self.lines) - 1, f'the file ends without "{title}"')

    def line(self, index: int, within: str) -> str:
        if index >= len(self.lines):
            raise self.error(len(self.lines) - 1, f"the file ends within {within}")
        return self.lines[index]

    def number(self, index: int, word: str) -> float:
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not abs(value) < 1e30:
            hint = " (asterisks mean that OutFmt is too narrow)" * word.startswith("*")
            raise self.error(index, f"expected a finite number, not {word[:30]!r}{hint}")
        return value

    def figure(self, title: str, low: float, high: float, need: str) -> float:
        index = self.find(title)
        value = self.number(index, [*self.lines[index].partition(":")[2].split(), ""][0])
        if not low <= value <= high:
            raise self.error(index, f"{title} is {value:g}, but {need}")
        return value

    def table(self, name: str, most: int, need: str) -> tuple[Variable, ...]:
        count = int(self.figure(f"Number of {name}", 1, most, need))
        first, variables = self.find(f"Order of {name}:") + 3, []
        for index in range(first, first + count):
            if not (row := _ROW.fullmatch(self.line(index, f"the list of {name}"))):
                raise self.error(index, f"expected row {index - first + 1} of the {count} {name}")
            variables.append(Variable(row[3].strip(), self.number(index, row[1]), row[2] == "T", index + 1))
        return tuple(variables)

    def matrix(self, name: str, rows: int, columns: int) -> Array:
        title = self.find(f"{name}:")
        if re.findall(r"\d+", self.lines[title]) != [str(rows), str(columns)]:
            raise self.error(title, f"matrix {name} should be {rows} x {columns}, by the counts at the file's top")
        values = []
        for index in range(title + 1, title + 1 + rows):
            words = self.line(index, f"matrix {name}").split()
            if len(words) != columns:
                raise self.error(index, f"a row of matrix {name} has {len(words)} values, but needs {columns}")
            values.append([self.number(index, word) for word in words])
        if index == len(self.lines) - 1 and not self.text.endswith("\n") and "E" not in words[-1].upper()[-5:-2]:
            raise self.error(index, "the file ends within a number")
        return np.array(values)


def read(path: Path) -> Linearisation:
    text = _Text(path)
    if not any("Linearized model" in line for line in text.lines[:10]):
        raise text.error(0, 'is not an OpenFAST linearisation, which starts with "Linearized model"')
    speed = text.figure("Rotor Speed", 0.01, 100, "the analysis needs a turning rotor")
    azimuth = text.figure("Azimuth", -100, 100, "should be in radians")
    wind = text.figure("Wind Speed", 0.01, 100, "the analysis needs a wind of up to 100 m/s")
    states = text.table("continuous states", MOST_STATES, f"must be from 1 to the limit of {MOST_STATES}")
    inputs = text.table("inputs", 10**6, "the loops need some: set LinInputs to 1")
    outputs = text.table("outputs", 10**6, "the loops need some: set LinOutputs to 1")
    n, m, p = len(states), len(inputs), len(outputs)
    a, b, c, d = (text.matrix(*shape) for shape in (("A", n, n), ("B", n, m), ("C", p, n), ("D", p, m)))
    return Linearisation(path, wind, speed, azimuth, states, inputs, outputs, a, b, c, d)
