"""A place in a windIO file, from which values are taken with their type and range checked."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.turbine.windio.loading import Item, Loader

TINY, HUGE = 1e-6, 1e18
LONGEST_LIST = 5000
MOST_READS = 2_000_000  # aliases let a small file hold the same long list any number of times
GRID_TOLERANCE = 1e-3


class Curve(NamedTuple):
    grid: Array
    values: Array

    def at(self, grid: Array) -> Array:
        return np.asarray(np.interp(grid, self.grid, self.values))


@dataclass
class _Source:
    loader: Loader
    reads: int = 0


@dataclass(frozen=True)
class Node:
    """A key that is absent or empty is a false node, which says that it is missing when asked for a value."""

    _item: Item
    _source: _Source
    path: str = ""

    @classmethod
    def of_file(cls, path: Path) -> "Node":
        loader = Loader()
        root = loader.resolved(loader.load(path))
        if not isinstance(root.content, dict):
            raise InputError(f"{path}: is not a windIO turbine file: it holds no keys, such as components")
        return cls(root, _Source(loader))

    def __bool__(self) -> bool:
        return self._item.content not in (None, [], {})

    def __getitem__(self, dotted: str) -> "Node":
        node = self
        for key in dotted.split("."):
            node = node._child(key)
        return node

    def first(self, *dotted: str) -> "Node":
        """Return the first of these keys that is given. If none is, the first one is the one that is missing."""
        return next(filter(None, (self[key] for key in dotted)), self[dotted[0]])

    def error(self, cause: str) -> InputError:
        return self._item.error(f"{self.path} {cause}")

    def required(self) -> "Node":
        if not self:
            raise self.error("is missing")
        return self

    def has(self, key: str) -> bool:
        """Unlike looking it up, this opens no file that the key includes."""
        return isinstance(self._item.content, dict) and key in self._item.content

    def is_list(self) -> bool:
        return isinstance(self._item.content, list)

    def entries(self, most: int = LONGEST_LIST) -> list["Node"]:
        content = self.required()._item.content
        if not isinstance(content, list):
            raise self._wrong("a list")
        if len(content) > most:
            raise self.error(f"has {len(content)} entries, which is more than the limit of {most}")
        self._source.reads += len(content)
        if self._source.reads > MOST_READS:
            raise self.error(f"takes the file past the limit of {MOST_READS:,} values in use")
        return [self._inner(item, f"{self.path}[{index}]") for index, item in enumerate(content)]

    def by_name(self) -> dict[str, "Node"]:
        return {entry["name"].text(): entry for entry in reversed(self.entries())}

    def among(self, named: dict[str, "Node"], what: str) -> "Node":
        """Return the entry that this value names."""
        if self.text() not in named:
            raise self.error(f"names {self.text()[:60]!r}, which is not among the {what}")
        return named[self.text()]

    def text(self, default: str | None = None) -> str:
        if not self and default is not None:
            return default
        content = self.required()._item.content
        if not isinstance(content, str):
            raise self._wrong("a name")
        return content.strip()

    def flag(self) -> bool:
        word = self.text("false").lower()
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise self._wrong("true or false")
        return word in ("true", "yes", "on", "1")

    def number(self, low: float = -HUGE, high: float = HUGE, default: float | None = None) -> float:
        if not self and default is not None:
            return default
        content = self.required()._item.content
        try:
            value = float(content) if isinstance(content, str) else math.nan
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self._wrong("a finite number")
        if not low <= value <= high:
            raise self._wrong(f"from {low:g} to {high:g}")
        return value

    def numbers(self, low: float = -HUGE, high: float = HUGE, count: int | None = None) -> Array:
        values = np.array([entry.number(low, high) for entry in self.entries()])
        if count is not None and len(values) != count:
            raise self.error(f"has {len(values)} values, but needs {count}")
        return values

    def grid(self, low: float = -HUGE, high: float = HUGE) -> Array:
        """Return this table's grid. A point may stand twice, for a step."""
        grid = self.required()["grid"].numbers(low, high)
        if (falls := np.flatnonzero(np.diff(grid) < 0)).size:
            raise self["grid"].entries()[falls[0] + 1].error("is less than the point before it")
        return grid

    def span_grid(self) -> Array:
        """Return a grid that runs from one end of a component to the other."""
        grid = self.grid(-GRID_TOLERANCE, 1 + GRID_TOLERANCE)
        if grid[0] > GRID_TOLERANCE or grid[-1] < 1 - GRID_TOLERANCE:
            raise self["grid"].error(f"must run from 0 to 1, not from {grid[0]:g} to {grid[-1]:g}")
        return grid

    def on(self, grid: Array, low: float = -HUGE, high: float = HUGE) -> Curve:
        """Return this list as the values on a grid."""
        values = self.numbers(low, high)
        if len(values) != len(grid):
            raise self.error(f"has {len(values)} values, but its grid has {len(grid)} points")
        return Curve(grid, values)

    def curve(self, low: float = -HUGE, high: float = HUGE) -> Curve:
        """Return a `grid` from 0 to 1 with its `values`."""
        return self["values"].on(self.span_grid(), low, high)

    def _inner(self, item: Item, path: str) -> "Node":
        return Node(self._source.loader.resolved(item), self._source, path)

    def _child(self, key: str) -> "Node":
        content = self._item.content
        if self and not isinstance(content, dict):
            raise self._wrong(f"a set of keys, such as {key}")
        item = content.get(key) if isinstance(content, dict) else None
        return self._inner(item or self._item._replace(content=None), f"{self.path}.{key}".lstrip("."))

    def _wrong(self, wanted: str) -> InputError:
        content = self._item.content
        found = repr(content[:40]) if isinstance(content, str) else "a list" if self.is_list() else "a set of keys"
        return self.error(f"must be {wanted}, not {found}")
