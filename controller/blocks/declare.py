"""Declaring parameters and state once, beside the kernel that uses them.

A decorated class is never instantiated. It is the kernel's type annotation and the source of an aligned NumPy record
type, of the shim's lookup tables, of validation, and of the comments in a parameter file.
"""

import inspect
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import IntEnum
from types import ModuleType
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Class = TypeVar("Class", bound=type)

# A file's unit: the suffix of its key, and the factor to SI.
FILE_UNITS = {
    "deg": ("_deg", math.pi / 180),
    "deg/s": ("_deg_s", math.pi / 180),
    "deg/s^2": ("_deg_s2", math.pi / 180),
    "Hz": ("_hz", 2 * math.pi),
    "rpm": ("_rpm", math.pi / 30),
}


class DeclarationError(TypeError):
    def __init__(self, cls: type, member: str, cause: str) -> None:
        super().__init__(f"{cls.__name__}{'.' * bool(member)}{member} {cause}")
        self.owner, self.member = cls.__name__, member


class Vector:
    """A list of up to a declared number of values."""

    count: int
    values: Array


class Text:
    """Plain ASCII, shorter than a declared capacity that is a multiple of 8. It is for the shim: no kernel reads it."""


@dataclass(frozen=True)
class Field:
    """One member of a record. `quantity`, `channel` and `array` make them; `kind` comes from the annotation."""

    unit: str = ""
    doc: str = ""
    low: float = -math.inf
    high: float = math.inf
    default: Any = None
    capacity: int = 0
    least: int = 0
    whole: bool = False
    increasing: bool = False
    switch: bool = False
    below: str = ""
    like: tuple[str, ...] = ()
    shape: tuple[int, ...] = ()
    logged: bool = False
    records: tuple[int, ...] = ()
    kind: Any = field(default=float, repr=False)

    @property
    def suffix(self) -> str:
        return FILE_UNITS.get(self.unit, ("", 1.0))[0]

    @property
    def scale(self) -> float:
        return FILE_UNITS.get(self.unit, ("", 1.0))[1]

    @property
    def choices(self) -> list[str]:
        return [member.name.lower() for member in self.kind] if issubclass(self.kind, IntEnum) else []

    @property
    def dtype(self) -> np.dtype[Any]:
        if self.kind is Vector:
            return np.dtype([("count", "i8"), ("values", "f8", (self.capacity,))], align=True)
        if self.kind is Text:
            return np.dtype(f"S{self.capacity}")
        if self.kind in _MEMBERS:
            element = dtype_of(self.kind)
        else:
            element = np.dtype("i8" if issubclass(self.kind, int) else "f8")
        return np.dtype((element, self.shape)) if self.shape else element


_MEMBERS: dict[type, dict[str, Field]] = {}


def quantity(unit: str = "", *, doc: str, **rules: Any) -> Any:
    """A parameter, in the file's unit. Without a `default` it is required.

    The rules are `low` and `high` (inclusive) and `below` (another key). A `Vector` takes `capacity`, `least` (length),
    `whole`, `increasing`, and `like`: the keys of its axes, whose lengths multiply to its own unless that is 1.
    A `switch` turns its section off when it is false or empty, as a member named `enabled` does.
    """
    return Field(unit, doc, **rules)


def channel(unit: str, doc: str, *shape: int) -> Any:
    """A member of the state that is logged, in SI, under its own name."""
    return Field(unit, doc, shape=shape, logged=True)


def signal(unit: str, doc: str, *records: int) -> Any:
    """A value in SI, or one for each blade, with its numbers in a host's avrSWAP; 0 where a key says which."""
    return Field(unit, doc, shape=(len(records),) if len(records) > 1 else (), records=records)


def array(*shape: int) -> Any:
    """A member of the state that holds several numbers, or several records where it is annotated as a list of them."""
    return Field(shape=shape)


def state(cls: Class) -> Class:
    """Declare a record whose members start at zero."""
    declared = {}
    annotations = inspect.get_annotations(cls, eval_str=True)
    for name, given in vars(cls).items():
        if name not in annotations and isinstance(given, Field | int | float) and not name.startswith("__"):
            raise DeclarationError(cls, name, f"needs a type, as in `{name}: float`")
    for name, annotation in annotations.items():
        kind = float if annotation is Array else getattr(annotation, "__args__", [annotation])[0]
        if not (kind in (float, int, bool, Vector, Text) or kind in _MEMBERS or _is_choice(kind)):
            raise DeclarationError(cls, name, "must be a float, int, bool, IntEnum, Vector, Array or a block's record")
        if not isinstance(given := vars(cls).get(name, Field()), Field):
            raise DeclarationError(cls, name, "takes quantity(default=...) as a parameter, and starts at zero as state")
        if annotation is Array and not given.shape:
            raise DeclarationError(cls, name, "needs its size, as in `= array(3)`")
        declared[name] = replace(given, kind=kind)
    _MEMBERS[cls] = declared
    return cls


def _is_choice(kind: object) -> bool:
    return isinstance(kind, type) and issubclass(kind, IntEnum)


def append(cls: type, name: str, member: Field) -> None:
    """Give a declared record one more member, unless it has one of that name."""
    _MEMBERS[cls].setdefault(name, member)


def complete_law(module: ModuleType) -> tuple[type, type]:
    """Declare a law's `Parameters` and `State`, and return them. Either may be missing, and so may `enabled`."""
    own, memory = (getattr(module, name, type(name, (), {})) for name in ("Parameters", "State"))
    append(parameters(own), "enabled", Field(doc="Whether the law acts", default=True, kind=bool))
    own.__doc__ = (own.__doc__ or module.__doc__ or "A law.").strip().partition("\n")[0]
    return own, state(memory)


def is_declared(cls: type) -> bool:
    return cls in _MEMBERS


def parameters(cls: Class) -> Class:
    """Declare a section of the parameter file. With an `enabled` member it is optional, and off when missing."""
    state(cls)
    for name, member in members(cls).items():
        if not (member.doc or member.kind in _MEMBERS):
            raise DeclarationError(cls, name, 'needs `= quantity(UNIT, doc="...")`')
    return cls


def members(cls: type) -> dict[str, Field]:
    return _MEMBERS[cls]


def dtype_of(cls: type) -> np.dtype[Any]:
    return np.dtype([(name, member.dtype) for name, member in members(cls).items()], align=True)


def allocate(cls: type) -> Any:
    """Return a zeroed record to hand to kernels. Python reads its members by subscript."""
    return np.zeros(1, dtype_of(cls))[0]


def leaves(cls: type, prefix: str = "", start: int = 0) -> Iterator[tuple[str, int, Field]]:
    """Yield the dotted name, byte offset and declaration of every member that is not itself a record."""
    layout = dtype_of(cls).fields
    assert layout is not None
    for name, member in members(cls).items():
        offset = start + layout[name][1]
        if member.kind not in _MEMBERS:
            yield prefix + name, offset, member
        elif not member.shape:
            yield from leaves(member.kind, f"{prefix}{name}.", offset)
        else:
            size = dtype_of(member.kind).itemsize
            for index in range(math.prod(member.shape)):
                yield from leaves(member.kind, f"{prefix}{name}.{index}.", offset + index * size)


def offsets_of(kind: type, cls: type) -> list[int]:
    """Return the byte offset of every record of one `kind`, however deep it lies in `cls`."""
    layout, found = dtype_of(cls).fields, []
    assert layout is not None
    for name, member in members(cls).items():
        if member.kind in _MEMBERS:
            inner, size = [0] if member.kind is kind else offsets_of(kind, member.kind), dtype_of(member.kind).itemsize
            found += [layout[name][1] + i * size + offset for i in range(math.prod(member.shape)) for offset in inner]
    return found
