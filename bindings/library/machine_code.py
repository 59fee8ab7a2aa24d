"""The kernels as object files. They are slow to compile, so they are cached apart from the C that calls them."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba

from rotorloop.bindings.interface import exchange
from rotorloop.bindings.library import usual
from rotorloop.bindings.library.emission import bitcode, emitted, isolated, triple_of
from rotorloop.blocks.declare import dtype_of
from rotorloop.blocks.jit import OPTIONS, sources_key
from rotorloop.records import Settings, State
from rotorloop.stages.user_laws import Hooks
from rotorloop.toolchain import Target

ENTRIES = ("start", "step")


def key() -> str:
    return sources_key("bindings.interface.exchange", "bindings.library.machine_code")


def _with_distinct_arguments(assembly: str, function: str) -> str:
    """Say that the records do not overlap, so that a store to the state does not make it read the settings again."""
    definition = rf'(?m)^(define .*@"?{re.escape(function)}"?)(\(.*)'
    return re.sub(definition, lambda d: d[1] + re.sub(r"(?<=[(,]) ?ptr (?!noalias)", "ptr noalias ", d[2]), assembly)


def _with_plain_roots(assembly: str) -> str:
    """Take the processor's square root as it is. The C library's gives the same, but has to be ready to set errno."""
    calls = re.sub(r"(?m)^declare double @(llvm\.)?sqrt(\.f64)?\(.*", "", assembly).replace("@sqrt(", "@llvm.sqrt.f64(")
    return f"{calls}\ndeclare double @llvm.sqrt.f64(double)\n"


def _translated(entry: str) -> Any:
    records = dtype_of(Settings), dtype_of(State), exchange.SWAP, dtype_of(Hooks)
    signature = numba.void(*map(numba.from_dtype, records))
    function = numba.cfunc(signature, **OPTIONS)(getattr(exchange, entry).py_func)
    assembly = _with_distinct_arguments(function.inspect_llvm(), function.native_name.removeprefix("cfunc."))
    return isolated(_with_plain_roots(assembly), function.native_name, f"rl_kernel_{entry}")


def _variant(step: Path, name: str, edit: Callable[[str], str] = str) -> Path:
    """Return the step's bitcode once more, for the entry `rl_kernel_<name>`."""

    def translate() -> Any:
        return isolated(edit(str(llvm.parse_bitcode(step.read_bytes()))), "rl_kernel_step", f"rl_kernel_{name}")

    return bitcode(f"{name}-{key()}", translate)


def object_files(entry: str, target: Target | None = None) -> dict[str, bytes]:
    """Return the object that defines `rl_kernel_<entry>`, by its file's name.

    On x86-64 the step also comes for processors with AVX2, and for the usual turbine on those; the shim chooses. None
    fuses a product with a sum, so all give the same bits.
    """
    code = bitcode(f"{entry}-{key()}", lambda: _translated(entry))
    files = {f"kernel_{entry}.o": emitted(code, target)}
    if entry == "step" and triple_of(target).startswith("x86_64"):
        files["kernel_avx2.o"] = emitted(_variant(code, "avx2_step"), target, "avx2")
        files["kernel_usual.o"] = emitted(_variant(code, "usual_step", usual.specialised), target, "avx2")
    return files
