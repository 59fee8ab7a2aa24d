"""Running a law's file, and checking that it has the form of a law."""

import inspect
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from types import FunctionType, ModuleType

import numpy as np

from rotorloop import files
from rotorloop.blocks import declare
from rotorloop.blocks.declare import DeclarationError, Field, Vector, dtype_of, leaves, members
from rotorloop.blocks.reach import Reach, python_function
from rotorloop.files import InputError

LARGEST_FILE, LARGEST_RECORD = 1 << 20, 64 << 10
_NAME, _MEMBER = re.compile(r"[a-z][a-z0-9_]{0,39}"), re.compile(r"[A-Za-z_][A-Za-z0-9_]{0,59}")
_UNIT = re.compile(r"[A-Za-z0-9 /^()*.%-]{0,20}")
_ARGUMENTS = {"step": "p, s, m, now, add", "start": "p, s, m, now", "model": "d, station", "tune": "d"}


@dataclass(frozen=True, eq=False)
class LawFile:
    name: str
    path: Path
    text: str
    module: ModuleType
    parameters: type
    state: type
    kernels: dict[str, FunctionType]  # `step`, and `start` if it has one
    reach: Reach
    compiled: bool = True

    @property
    def digest(self) -> str:
        """Of all that decides what it does."""
        declared = [
            (name, replace(member, kind=member.kind.__name__, doc=""), member.choices)
            for record in (self.parameters, self.state)
            for name, _, member in leaves(record)
        ]
        return f"{self.name} {self.reach.digest} {declared}"


def error_at(path: Path | str, line: int | None, cause: str) -> InputError:
    return InputError(f"{path}{f', line {line}' if line else ''}: {cause}")


def line_of(text: str, owner: str, member: str) -> int | None:
    found = re.search(rf"(?ms)^ *class {owner}\b" + rf"(.*?^ +{member}\b)?" * bool(member), text)
    return text.count("\n", 0, found.end()) + 1 if found else None


def explain(path: Path, error: BaseException) -> InputError:
    """Return one message for an exception, with the last line of the law's file that led to it."""
    if isinstance(error, SyntaxError):
        return error_at(error.filename or path, error.lineno, f"{type(error).__name__}: {error.msg}")
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return error_at(path, lines[-1] if lines else None, cause.partition("\n")[0])


@contextmanager
def _beside(path: Path) -> Iterator[None]:
    """Let a law import the modules in its folder, as a script may. They are read anew with it."""
    folder, before, writes = path.parent, set(sys.modules), sys.dont_write_bytecode
    searched = sys.path.copy()
    sys.path.append(str(folder))
    sys.path_importer_cache.pop(str(folder), None)
    sys.dont_write_bytecode = True  # which would miss a second edit within a second
    try:
        yield
    finally:
        sys.dont_write_bytecode = writes
        sys.path[:] = searched
        for name in set(sys.modules) - before:
            if Path(getattr(sys.modules[name], "__file__", None) or "/").parent == folder:
                del sys.modules[name]


def _run(path: Path, name: str, text: str) -> ModuleType:
    module = sys.modules[f"rotorloop_law_{name}"] = ModuleType(f"rotorloop_law_{name}")
    module.__file__ = str(path)
    with _beside(path):
        exec(compile(text, path, "exec", dont_inherit=True), vars(module))
    return module


def _check_record(record: type, holds_keys: bool) -> None:
    if dtype_of(record).itemsize > LARGEST_RECORD:
        raise DeclarationError(record, "", f"is larger than the limit of {LARGEST_RECORD // 8} numbers")
    for dotted, _, member in leaves(record):
        own = dotted.partition(".")[0]
        if not _MEMBER.fullmatch(own) or ((member.logged or holds_keys) and not own.islower()):
            raise DeclarationError(record, own, "needs a name of up to 60 small letters from a to z, digits and _")
        if not _UNIT.fullmatch(member.unit):
            raise DeclarationError(record, own, 'needs a short unit in plain letters, such as "N m" or "rad/s^2"')
        if not member.doc.isprintable():
            raise DeclarationError(record, own, "needs its meaning in one line")
        if member.logged and (len(member.shape) > 1 or ("." in dotted and member.shape)):
            raise DeclarationError(record, own, "is a channel, and so one number or one row of them")


def _fault_of(member: Field) -> str:
    """Return what is wrong with the declaration of a parameter."""
    if declare.is_declared(member.kind) or member.shape:
        return "must be a number, a flag, a choice or a Vector"
    if member.kind is Vector and member.capacity < 1:
        return "needs a capacity, or to be declared by `scheduled`"
    if member.choices:
        if [choice.value for choice in member.kind] != list(range(len(member.choices))):
            return "needs choices that count up from 0"
        known = member.default is None or member.default in member.choices
        return "" if known else f'needs its default as a word, such as "{member.choices[0]}"'
    if member.default is None:
        return ""
    values = np.ravel(member.default)
    if values.dtype.kind not in ("b" if member.kind is bool else "iuf"):
        return f"has a default that is no {member.kind.__name__}"
    if not (np.isfinite(values) & (member.low <= values) & (values <= member.high)).all():
        return "has a default that is out of its range"
    return ""


def _check_parameters(record: type) -> None:
    _check_record(record, holds_keys=True)
    if members(record)["enabled"].kind is not bool or members(record)["enabled"].default is None:
        raise DeclarationError(record, "enabled", "must be a bool with a default")
    for name, member in members(record).items():
        if fault := _fault_of(member):
            raise DeclarationError(record, name, fault)


def _functions(path: Path, module: ModuleType) -> dict[str, FunctionType]:
    if not hasattr(module, "step"):
        raise error_at(path, None, f"is no law: it has no `def step({_ARGUMENTS['step']})`")
    found = {}
    for name, arguments in _ARGUMENTS.items():
        if hasattr(module, name):
            function = python_function(getattr(module, name))
            if not function or len(inspect.signature(function).parameters) != len(arguments.split()):
                line = function and function.__code__.co_firstlineno
                raise error_at(path, line, f"{name} must be a function of ({arguments})")
            found[name] = function
    return {name: found[name] for name in ("start", "step") if name in found}


def read(path: Path) -> LawFile:
    """Run the file. Its name, in small letters and with _ for a hyphen or a space, is that of its section."""
    name = re.sub("[- ]", "_", path.stem.lower())
    if path.suffix.lower() != ".py" or not _NAME.fullmatch(name):
        raise InputError(
            f"{path}: a law's file needs a name such as my_damper.py: a letter, and up to 39 letters, digits and _"
        )
    text, path = files.decode(files.read_bytes(path, LARGEST_FILE)), path.absolute()
    try:
        module = _run(path, name, text)
        parameters, state = declare.complete_law(module)
        _check_parameters(parameters)
        _check_record(state, holds_keys=False)
    except DeclarationError as error:
        raise error_at(path, line_of(text, error.owner, error.member), str(error)) from None
    except (Exception, SystemExit) as error:
        raise explain(path, error) from None
    kernels = _functions(path, module)
    return LawFile(name, path, text, module, parameters, state, kernels, Reach(kernels.values()))
