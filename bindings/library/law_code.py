"""Compiling a user's law by itself, and saying in one line why it does not compile."""

import ast
import difflib
import re
import traceback
import warnings
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import typeinfer

from rotorloop.bindings.library import emission
from rotorloop.blocks.declare import dtype_of
from rotorloop.blocks.jit import OPTIONS
from rotorloop.files import InputError
from rotorloop.law import Additions, Conditions, Measurements
from rotorloop.law_files.reading import LawFile, error_at
from rotorloop.sources import fingerprint

_OF_PYTHON = re.compile(r"_?(numba|NRT|Py)")
_LONGEST_CAUSE = 300
_CONSTRAINTS: Any = (typeinfer.GetAttrConstraint, typeinfer.SetAttrConstraint)
_PLAIN_CAUSES = {
    r"NRT required|Only accept returning of array|ol_np_empty": (
        "a step cannot make an array, a list or a text; keep an `array(N)` in State"
    ),
    r"Untyped global name '(\w+)'.*'function'": "{} needs @kernel",
    r"Untyped global name '(\w+)'": "{} is neither a number, an array nor a kernel",
    r"name '(\w+)' is not defined": "{} is not defined",
    r"Cannot resolve setattr: .*?\)\.(\w+) = ": "{} takes another type",
}


def symbol(law: LawFile, entry: str) -> str:
    return f"rl_law_{entry}_{law.name}"


def _cause(said: str) -> str:
    for pattern, plain in _PLAIN_CAUSES.items():
        if found := re.search(pattern, said):
            return plain.format(*found.groups())
    said = re.sub(r"Record\(.*?;(True|False)\)", "record", said).partition("There are ")[0].partition('File "')[0]
    lines = [line.strip(" >") for line in said.splitlines() if not line.startswith(("Failed in ", "During: "))]
    return " ".join(filter(None, lines))[:_LONGEST_CAUSE]


def _locals(error: Exception) -> list[object]:
    """Return what Numba was looking at, the innermost first. For a member that a record lacks, it says no more."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    return [value for frame in reversed(frames) for value in frame.f_locals.values()]


def _missing_member(law: LawFile, error: KeyError) -> InputError | None:
    seen = _locals(error)
    record = next((value for value in seen if isinstance(value, numba.types.Record)), None)
    place = next((value.loc for value in seen if isinstance(value, _CONSTRAINTS)), None)
    if record is None or place is None:
        return None
    near = "".join(f"; did you mean {name}?" for name in difflib.get_close_matches(error.args[0], record.fields, 1))
    return error_at(place.filename, place.line, f"does not compile: there is no member {error.args[0]}{near}")


def _explain(law: LawFile, entry: str, error: Exception) -> InputError:
    """Numba names the innermost place first."""
    if isinstance(error, KeyError) and (explained := _missing_member(law, error)):
        return explained
    said, own = re.sub(r"\x1b\[[0-9;]*m", "", str(error)), re.escape(law.path.name)
    line = law.kernels[entry].__code__.co_firstlineno
    if undefined := re.search(r"name '(\w+)' is not defined", said):
        uses = (
            node for node in ast.walk(ast.parse(law.text)) if isinstance(node, ast.Name) and node.id == undefined[1]
        )
        line = min((node.lineno for node in uses), default=line)
    elif place := re.search(rf'{own}", line (\d+)|{own} \((\d+)\)', said):
        line = int(place[1] or place[2])
    return error_at(law.path, line, f"does not compile: {_cause(said) or type(error).__name__}")


@cache
def _compile(law: LawFile, entry: str) -> Any:
    if law.reach.debugs_at:
        file, line, name = law.reach.debugs_at
        raise error_at(file, line, f"{name} needs Python, so it works in `simulate` and `replay` only; take it out")
    function = law.kernels[entry]
    records = (law.parameters, law.state, Measurements, Conditions, Additions)[: function.__code__.co_argcount]
    signature = tuple(numba.from_dtype(dtype_of(record)) for record in records)
    compiler = numba.njit(**OPTIONS, boundscheck=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)
    try:
        with warnings.catch_warnings(action="ignore"):
            compiler.compile(signature)
    except Exception as error:
        raise _explain(law, entry, error) from None
    result = compiler.overloads[signature]
    if result.signature.return_type != numba.none:
        raise error_at(law.path, function.__code__.co_firstlineno, f"{entry} returns a value, which nothing would use")
    return result


def _translate(law: LawFile, entry: str) -> Any:
    result, line = _compile(law, entry), law.kernels[entry].__code__.co_firstlineno
    if result.library.has_dynamic_globals:
        raise error_at(law.path, line, f"{entry} reads a global that cannot be built in, such as an array over 1 MB")
    module = emission.isolated(result.library.get_llvm_str(), result.fndesc.llvm_func_name, symbol(law, entry))
    trial = module.clone()
    emission.optimise(trial, None)
    for needed in (*trial.functions, *trial.global_variables):
        if needed.is_declaration and _OF_PYTHON.match(needed.name):
            raise error_at(law.path, line, f"{entry} needs {needed.name}, which a library without Python lacks")
    return module


def key(law: LawFile) -> str:
    return fingerprint(["law", "bindings.library.law_code"], f"{numba.__version__} {law.digest}")


def bitcode(law: LawFile, entry: str) -> Path:
    return emission.bitcode(f"law-{entry}-{key(law)}", lambda: _translate(law, entry))


def address(law: LawFile, entry: str) -> int:
    """Return that of the kernel, compiled into this process."""
    result = _compile(law, entry)
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))
