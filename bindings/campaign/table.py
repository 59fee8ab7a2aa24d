"""Checked values from a TOML file, with errors that name the line."""

import difflib
import re
import tomllib
import warnings
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, Self

from rotorloop import files
from rotorloop.files import InputError

LARGEST_FILE = 1 << 20


@dataclass(frozen=True)
class Table:
    """The table that the keys `inside` lead to."""

    path: Path
    lines: list[str]
    values: dict[str, Any]
    inside: tuple[str, ...] = ()

    @classmethod
    def read(cls, path: Path) -> Self:
        text = files.decode(files.read_bytes(path, LARGEST_FILE))
        lines = text.split("\n")
        try:
            return cls(path, lines, tomllib.loads(text))
        except (ValueError, RecursionError) as error:
            cause, _, place = str(error).partition(" (at ")
            line = int(found[1]) if (found := re.match(r"line (\d+)", place)) else len(text.rstrip().split("\n"))
            hint = "; write a path with / or in 'single quotes'" * ("\\" in lines[line - 1])
            hint += "; write decimals with a point" * bool(re.search(r"=\s*[-+]?[\d.]+,\d", lines[line - 1]))
            raise InputError(f"{path}, line {line}: is not TOML: {cause}{hint}") from None

    def error(self, key: str, cause: str) -> InputError:
        """tomllib keeps no places, so look for each key in turn. A missing one is blamed on its table."""
        line = None
        for name in (*self.inside, key):
            spelled = re.compile(rf"""(?:^|^[^#]*[\[.{{,])\s*(["']?){re.escape(name)}\1\s*[=.\]]""")
            places = (i for i in range(line or 0, len(self.lines)) if spelled.match(self.lines[i][:1000]))
            line = next(places, line)
        return InputError(f"{self.path}{'' if line is None else f', line {line + 1}'}: {cause}")

    def allow(self, *known: str) -> None:
        for key in self.values:
            if key not in known:
                near = difflib.get_close_matches(key[:100].lower(), known, 1)
                hint = f"did you mean {near[0]}?" if near else f"the keys here are {', '.join(known)}"
                raise self.error(key, f"unknown key {key[:60]!r}; {hint}")

    def _get(self, key: str, default: object) -> Any:
        if key not in self.values and default is None:
            missing = f"{'.'.join((*self.inside, key))} is missing"
            raise Table(self.path, self.lines, {}, self.inside[:-1]).error((key, *self.inside)[-1], missing)
        return self.values.get(key, default)

    def table(self, key: str) -> "Table":
        if not isinstance(values := self._get(key, {}), dict):
            raise self.error(key, f"{key} must be a table, such as [{'.'.join((*self.inside, key))}]")
        return Table(self.path, self.lines, values, (*self.inside, key))

    def text(self, key: str, default: str | None = None) -> str:
        if not isinstance(value := self._get(key, default), str) or not value.strip() or "\0" in value:
            raise self.error(key, f"{key} needs text in quotes, not {value!r:.60}")
        return value.strip()

    def _checked(self, key: str, value: object, low: float, high: float, whole: bool = False) -> float:
        if isinstance(value, bool) or not isinstance(value, int if whole else int | float) or not low <= value <= high:
            kind = "whole number" if whole else "number"
            raise self.error(key, f"{key} needs a {kind} from {low} to {high}, not {value!r:.60}")
        return float(value)

    def number(self, key: str, low: float, high: float, default: float | None = None) -> float:
        return self._checked(key, self._get(key, default), low, high)

    def flag(self, key: str) -> bool:
        if not isinstance(value := self._get(key, False), bool):
            raise self.error(key, f"{key} needs true or false, not {value!r:.60}")
        return value

    def series(self, key: str, low: float, high: float, default: int | None = None, whole: bool = False) -> list[float]:
        """Return a list of numbers. A lone number is a list of one."""
        given = self._get(key, default)
        if given == []:
            raise self.error(key, f"{key} is empty")
        return [self._checked(key, x, low, high, whole) for x in (given if isinstance(given, list) else [given])]

    def numbers(
        self, key: str, low: float, high: float, default: int | None = None, whole: bool = False
    ) -> list[float]:
        """Return a list of different numbers, in rising order."""
        values = sorted(given := self.series(key, low, high, default, whole))
        if not whole and any(x > y and f"{x:g},{y:g}" in "".join(self.lines) and y < 10 for x, y in pairwise(given)):
            warnings.warn(
                str(self.error(key, f"{key} holds {len(given)} values; write decimals with a point")), stacklevel=2
            )
        if len(set(values)) < len(values):
            raise self.error(key, f"{key} has a value twice")
        return values
