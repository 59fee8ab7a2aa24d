"""Every key of a parameter file, gathered from the declarations beside the kernels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rotorloop.blocks.declare import FILE_UNITS, Field, Text, Vector, dtype_of, leaves, members, parameters, quantity
from rotorloop.law_files import added
from rotorloop.law_files.reading import LawFile
from rotorloop.parameters import log_columns
from rotorloop.parameters.goals import Goals
from rotorloop.parameters.services import BlackBox, Farm, Log, Zmq
from rotorloop.records import Settings

FORMAT = 1
Value = float | int | bool | str | tuple[float, ...]


@parameters
class End:
    """Shows that the file was not cut off."""

    complete: bool = quantity(doc="Always true")


@parameters
class Document:
    settings: Settings  # first, so that a document's address is that of its settings
    farm: Farm
    zmq: Zmq
    black_box: BlackBox
    log: Log
    tuning: Goals
    format: int = quantity(low=1, high=FORMAT, doc="Version of this file's format")
    end: End


@dataclass(frozen=True)
class Key:
    name: str
    offset: int
    field: Field

    @property
    def section(self) -> str:
        return self.name.rpartition(".")[0]


DOCUMENT = dtype_of(Document)
KEYS: dict[str, Key] = {}
SECTIONS: dict[str, type] = {}


def document_size(laws: Sequence[LawFile]) -> int:
    """The parameters of a user's laws lie behind the document."""
    return DOCUMENT.itemsize + sum(dtype_of(law.parameters).itemsize for law in laws)


def _refill() -> None:
    """The shim relies on `format` being first and `end.complete` last."""
    found = [(path.removeprefix("settings."), offset, f) for path, offset, f in leaves(Document)]
    for i, law in enumerate(added.LAWS):
        own = leaves(law.parameters, f"{law.name}.", document_size(added.LAWS[:i]))
        found += sorted(own, key=lambda leaf: not leaf[0].endswith(".enabled"))
    found.sort(key=lambda leaf: {"format": -1, "end.complete": 1}.get(leaf[0], 0))
    KEYS.clear()
    KEYS.update({path + f.suffix: Key(path + f.suffix, offset, f) for path, offset, f in found})
    SECTIONS.clear()
    SECTIONS.update({name: f.kind for name, f in (members(Settings) | members(Document)).items()})
    del SECTIONS["settings"], SECTIONS["format"]
    SECTIONS.update({law.name: law.parameters for law in added.LAWS})


added.follow(_refill)


def key_of(name: str) -> str:
    """Return the key of a parameter, which ends in its unit if that is not SI. An unknown name stays as it is."""
    if name in KEYS:
        return name
    return next((name + suffix for suffix, _ in FILE_UNITS.values() if name + suffix in KEYS), name)


def spell(value: object) -> str:
    """Spell a value as TOML. Anything of another type comes out as a quoted word, which the reader then refuses."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        short = f"{value:.7g}"
        return short if float(short) == value else repr(value)
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(spell, value))}]"
    return '"' + "".join(c if c.isalnum() or c in "_.+-:/*@; " else "?" for c in str(value)) + '"'


def _c_string(text: str | None) -> str:
    return "NULL" if text is None else '"' + text.replace('"', '\\"') + '"'


def _choices(key: Key) -> list[str]:
    if key.name == "log.channels":
        return log_columns.words()
    return ["false", "true"] if key.field.kind is bool else key.field.choices


def c_header() -> str:
    """Return `schema.h`, the shim's table of keys."""
    index = {name: i for i, name in enumerate(KEYS)}
    switches = {key.section: index[name] for name, key in KEYS.items() if key.field.switch or name.endswith(".enabled")}
    kinds = {float: "RL_NUMBER", int: "RL_INTEGER", bool: "RL_FLAG", Vector: "RL_LIST", Text: "RL_TEXT"}
    rows, size = [], document_size(added.LAWS)
    for key in KEYS.values():
        f = key.field
        others = [
            -1 if not name else index[name if "." in name else f"{key.section}.{name}"]
            for name in (f.below, *f.like, "", "")
        ]
        cells = [
            _c_string(key.name),
            _c_string(None if f.default is None else spell(f.default)),
            _c_string(", ".join(_choices(key))),
            kinds.get(f.kind, "RL_CHOICE"),
            key.offset,
            *(repr(x if math.isfinite(x) else math.copysign(1e300, x)) for x in (f.low, f.high, f.scale)),
            *(f.capacity, f.least, int(f.whole), int(f.increasing)),
            *(others[0], f"{{{others[1]}, {others[2]}}}", switches.get(key.section, -1)),
        ]
        rows.append("{" + ", ".join(map(str, cells)) + "},")
    return (
        f"enum {{ RL_FORMAT = {FORMAT}, RL_KEY_COUNT = {len(KEYS)}, RL_DOCUMENT_SIZE = {size} }};\n"
        + " \\\n    ".join(["#define RL_KEY_TABLE", *rows])
        + "\n"
    )
