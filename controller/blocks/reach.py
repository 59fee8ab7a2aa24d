"""All that a law's kernels call and read. Numba compiles global values in, so they count as code."""

import dis
import hashlib
import re
from collections.abc import Iterable, Iterator
from enum import EnumType
from types import CodeType, FunctionType, ModuleType

import numpy as np

_FOR_DEBUGGING = ("print", "breakpoint", "set_trace")


def python_function(value: object) -> FunctionType | None:
    """Return the function behind a kernel, or a function as it is."""
    found = getattr(value, "py_func", value)
    return found if isinstance(found, FunctionType) else None


def is_kernel(value: object) -> bool:
    return not isinstance(value, ModuleType | type) and hasattr(value, "py_func")


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


class Reach:
    """`digest` changes with whatever changes the machine code, and not with a comment or a line's number."""

    def __init__(self, functions: Iterable[object]) -> None:
        self.functions: list[FunctionType] = []
        self.debugs_at: tuple[str, int, str] | None = None  # the file, line and name of the first such call
        self._hash = hashlib.sha256()
        self.names: set[str] = set()  # of globals and of members
        for function in filter(None, map(python_function, functions)):
            self._follow(function)
        self.digest = self._hash.hexdigest()

    def calls(self, kernel: object) -> bool:
        return python_function(kernel) in self.functions

    def _note(self, *values: object) -> None:
        self._hash.update(re.sub(r" at 0x[0-9a-fA-F]+", "", repr(values)).encode())

    def _follow(self, function: FunctionType) -> None:
        if function in self.functions:
            self._note(self.functions.index(function))
            return
        self.functions.append(function)
        names: list[str] = []
        for code in _codes(function.__code__):
            constants = [c for c in code.co_consts if not isinstance(c, CodeType)]
            self._note(code.co_code, code.co_names, code.co_varnames, constants)
            names += code.co_names
            for instruction in dis.get_instructions(code):
                if instruction.opname != "LOAD_CONST" and instruction.argval in _FOR_DEBUGGING and not self.debugs_at:
                    line = instruction.positions and instruction.positions.lineno
                    self.debugs_at = code.co_filename, line or code.co_firstlineno, instruction.argval
        self.names.update(names)
        enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
        named = [function.__globals__[name] for name in names if name in function.__globals__]
        for value in (*named, *enclosed, function.__defaults__):
            self._take(value, names, ())

    def _take(self, value: object, names: list[str], within: tuple[ModuleType, ...]) -> None:
        if is_kernel(value) and (function := python_function(value)):
            self._follow(function)
        elif isinstance(value, ModuleType):
            self._note(value.__name__)
            for name in names if value not in within else ():
                if name in vars(value):
                    self._take(vars(value)[name], names, (*within, value))
        elif isinstance(value, np.ndarray):
            self._note(value.dtype, value.shape, value.tobytes())
        elif isinstance(value, tuple):
            self._note(type(value), len(value))
            for item in value:
                self._take(item, names, within)
        else:
            self._note(list(value) if isinstance(value, EnumType) else value)
