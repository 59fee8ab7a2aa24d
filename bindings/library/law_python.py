"""Running a user's law as plain Python, called back from the compiled step, so that `print` and a debugger work."""

import ctypes
import sys
from functools import cache, lru_cache
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from rotorloop.blocks.declare import dtype_of
from rotorloop.blocks.reach import is_kernel, python_function
from rotorloop.law import Additions, Conditions, Measurements
from rotorloop.law_files.reading import LawFile, explain

_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 7)
_RETURNED, _RAISED = 0, -1
_ALSO_IF_COMPILED = (ArithmeticError, AssertionError, IndexError, ValueError)  # the law then rests, and the run goes on
_pending: list[BaseException] = []


def _plain(value: Any, copies: dict[int, ModuleType]) -> Any:
    """Return a function or a module in which every kernel is the Python that it was written as."""
    function = python_function(value) if is_kernel(value) or isinstance(value, FunctionType) else None
    scope = function.__globals__ if function else vars(value) if isinstance(value, ModuleType) else {}
    if not any(map(is_kernel, list(scope.values()))):
        return function or value
    if id(scope) not in copies:
        copies[id(scope)] = ModuleType(scope["__name__"])
        vars(copies[id(scope)]).update({name: _plain(item, copies) for name, item in list(scope.items())})
    if not function:
        return copies[id(scope)]
    return FunctionType(function.__code__, vars(copies[id(scope)]), None, function.__defaults__, function.__closure__)


def _show(record: Any) -> str:
    return f"({', '.join(f'{name}={getattr(record, name)!r}' for name in record._names)})"


def _constant(name: str, part: Any) -> property:
    def refuse(record: Any, value: Any) -> None:
        raise TypeError(f"{name} cannot be set as a whole; set its members")

    return property(lambda record: part, refuse)


def _view(dtype: np.dtype[Any], address: int) -> Any:
    """Return the memory at an address as a record with attributes, an array, or a list of records."""
    if dtype.fields is None and dtype.base.fields:
        return [_view(dtype.base, at) for at in range(address, address + dtype.itemsize, dtype.base.itemsize)]
    if dtype.fields is None:
        memory = memoryview((ctypes.c_char * dtype.itemsize).from_address(address))
        return np.frombuffer(memory, dtype.base).reshape(dtype.shape)
    fields: list[tuple[str, Any]] = []
    inner = {}
    for name, (kind, offset, *_) in dtype.fields.items():
        if kind.kind == "V":
            fields.append((f"_{name}_memory", ctypes.c_char * kind.itemsize))
            inner[name] = _constant(name, _view(kind, address + offset))
        else:
            fields.append((name, ctypes.c_double if kind.kind == "f" else ctypes.c_int64))
    members = {"_fields_": fields, "__slots__": (), "__repr__": _show, "_names": dtype.names, **inner}
    record: Any = type("record", (ctypes.Structure,), members)
    return record.from_address(address)


@cache
def _callback(law: LawFile, entry: str) -> Any:
    function = _plain(law.kernels[entry], {})
    records = (law.parameters, law.state, Measurements, Conditions, Additions)[: function.__code__.co_argcount]

    @lru_cache(16)
    def views(*addresses: int) -> list[Any]:
        return [_view(dtype_of(record), at) for record, at in zip(records, addresses, strict=False)]

    def call(value: int, exception: int, *addresses: int) -> int:
        try:
            if function(*views(*addresses)) is not None:
                raise TypeError(f"{entry} returns a value, which nothing would use")
        except _ALSO_IF_COMPILED as error:
            print(f"warning: {explain(law.path, error)}", file=sys.stderr)
        except BaseException as error:  # it cannot pass through the compiled step
            _pending.append(explain(law.path, error) if isinstance(error, Exception) else error)
        else:
            return _RETURNED
        return _RAISED

    return _CALLBACK(call)


def address(law: LawFile, entry: str) -> int:
    return ctypes.cast(_callback(law, entry), ctypes.c_void_p).value or 0


def raise_pending() -> None:
    """Raise what a law has raised in a step, if it is a mistake that the compiler would have refused."""
    if _pending:
        error = _pending[0]
        _pending.clear()
        raise error
