"""YAML as a tree of texts that know their lines.

The tree is built from the parser's events. So no tag can make an object, an alias shares its anchor's item instead of
copying it, and `1e6` is a number whichever version of YAML its writer had in mind.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from rotorloop import files
from rotorloop.files import InputError

LARGEST_FILE = 16 << 20  # with all that it includes
MOST_ITEMS = 1_000_000  # the IEA 22 MW has 40,000
DEEPEST = 50
INCLUDE = "!include"
_PLAIN_KINDS = ("str", "int", "float", "bool", "null", "seq", "map")
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{kind}" for kind in _PLAIN_KINDS)}
_NOTHING = ("", "~", "null", "Null", "NULL")


class Item(NamedTuple):
    """`content` is a path where it stands for another file."""

    content: "str | Path | list[Item] | dict[str, Item] | None"
    file: Path
    line: int

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.file}, line {self.line}: {cause}")


class Loader:
    """Reads a file, and those that it includes when they are first asked for, within one budget."""

    def __init__(self) -> None:
        self._loaded: dict[Path, Item] = {}
        self._bytes = 0
        self._items = 0

    def load(self, path: Path) -> Item:
        data = files.read_bytes(path, LARGEST_FILE)
        self._bytes += len(data)
        if self._bytes > LARGEST_FILE:
            raise InputError(f"{path}: takes the included files past the limit of {LARGEST_FILE >> 20} MiB")
        try:
            return self._document(yaml.parse(files.decode(data), getattr(yaml, "CSafeLoader", yaml.SafeLoader)), path)
        except yaml.MarkedYAMLError as error:
            begun = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
            line = error.problem_mark.line + 1
            raise InputError(f"{path}, line {line}: is not valid YAML: {error.problem}{begun}") from None
        except yaml.YAMLError:
            raise InputError(f"{path}: is not a YAML file: it holds characters that are not text") from None

    def resolved(self, item: Item) -> Item:
        """Return the item, or the file that it includes."""
        for _ in range(DEEPEST):
            if not isinstance(path := item.content, Path):
                return item
            if path not in self._loaded:
                try:
                    self._loaded[path] = self.load(path)
                except InputError as error:
                    raise item.error(f"{INCLUDE} fails: {error}") from None
            item = self._loaded[path]
        raise item.error(f"{INCLUDE} goes round in a circle")

    def _document(self, events: Iterator[Any], path: Path) -> Item:
        roots = []
        for event in events:
            if isinstance(event, yaml.NodeEvent):
                root = self._item(event, events, path, anchors={}, depth=0)
                if root.content is not None:
                    roots.append(root)
                if len(roots) > 1:
                    raise root.error("a second YAML document starts here, but a windIO file holds one")
        if not roots:
            raise InputError(f"{path}: is empty")
        return roots[0]

    def _count(self, items: int, at: Item) -> None:
        self._items += items
        if self._items > MOST_ITEMS:
            raise at.error(f"the file holds more than the limit of {MOST_ITEMS:,} values")

    def _item(self, event: Any, events: Iterator[Any], path: Path, anchors: dict[str, Item], depth: int) -> Item:
        here = Item(None, path, event.start_mark.line + 1)
        self._count(1, here)
        if depth > DEEPEST:
            raise here.error(f"the nesting is deeper than the limit of {DEEPEST} levels")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise here.error(f"the alias *{event.anchor} has no complete anchor before it")
            return anchors[event.anchor]
        if isinstance(event, yaml.ScalarEvent):
            item = _scalar(event, here)
        else:
            _check_tag(event.tag, here)
            inner = []
            while not isinstance(following := next(events), yaml.CollectionEndEvent):
                inner.append(self._item(following, events, path, anchors, depth + 1))
            is_list = isinstance(event, yaml.SequenceStartEvent)
            item = here._replace(content=inner if is_list else self._mapping(inner))
        if event.anchor:
            anchors[event.anchor] = item
        return item

    def _mapping(self, keys_and_values: list[Item]) -> dict[str, Item]:
        own: dict[str, Item] = {}
        for key, value in zip(keys_and_values[::2], keys_and_values[1::2], strict=True):
            if not isinstance(key.content, str):
                raise key.error("a key must be a name")
            if key.content in own:
                raise key.error(f"{key.content} is given twice; it is also on line {own[key.content].line}")
            own[key.content] = value._replace(line=key.line)
        if merged := own.pop("<<", None):
            for source in merged.content if isinstance(merged.content, list) else [merged]:
                if not isinstance(source.content, dict):
                    raise merged.error("<< can merge only keys with their values")
                self._count(1 + len(source.content), merged)
                for name, value in source.content.items():
                    own.setdefault(name, value)
        return own


def _check_tag(tag: str | None, at: Item) -> None:
    if tag not in _PLAIN_TAGS:
        raise at.error(f"the tag {tag} is not read: windIO knows only {INCLUDE} with a file's name")


def _scalar(event: Any, here: Item) -> Item:
    if event.tag == INCLUDE:
        if not event.value.isprintable():
            raise here.error(f"{INCLUDE} needs a file's name")
        return here._replace(content=here.file.parent / event.value.replace("\\", "/"))
    _check_tag(event.tag, here)
    if not event.style and event.value in _NOTHING:
        return here
    return Item(event.value, here.file, here.line)
