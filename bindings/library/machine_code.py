"""The kernels as object files. They are slow to compile, so they are cached apart from the C that calls them."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba

from rotorloop.bindings.interface import exchange
from rotorloop.bindings.library import usual
from rotorloop.blocks.declare import dtype_of
from rotorloop.blocks.jit import OPTIONS, sources_key
from rotorloop.cache import once
from rotorloop.records import Settings, State
from rotorloop.stages.user_laws import Hooks
from rotorloop.toolchain import Target

ENTRIES = ("start", "step")


def key() -> str:
    return sources_key("bindings.interface.exchange", "bindings.library.machine_code")


def isolated(assembly: str, entry: str, name: str) -> Any:
    """Return LLVM's module with one entry. All else is internal, so the optimiser drops Numba's calls into Python."""
    module = llvm.parse_assembly(assembly)
    for symbol in (*module.functions, *module.global_variables):
        if symbol.name == entry:
            symbol.name, symbol.linkage = name, "external"
        elif not symbol.is_declaration:
            symbol.linkage = "internal"
    return module


def _triple(target: Target | None) -> str:
    return target.triple if target else str(llvm.get_default_triple())


def optimise(module: Any, target: Target | None, extension: str = "") -> Any:
    """Optimise for any processor of the target, or else of this machine, and return what emits code for it.

    With an `extension` of the instruction set, the code is for the processors that have it.
    """
    triple, processor = _triple(target), target.processor if target else ""
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(triple).create_target_machine(
        cpu=processor, features=extension and f"+{extension}", opt=3, reloc="pic", codemodel="default"
    )
    module.triple, module.data_layout = triple, str(machine.target_data)
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.slp_vectorization = True
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    return machine


def bitcode(name: str, translate: Callable[[], Any]) -> Path:
    return once(f"{name}.bc", lambda path: path.write_bytes(translate().as_bitcode()))


def emitted(code: Path, target: Target | None, extension: str = "") -> bytes:
    def emit(path: Path) -> None:
        module = llvm.parse_bitcode(code.read_bytes())
        path.write_bytes(optimise(module, target, extension).emit_object(module))

    return once(f"{code.stem}-{_triple(target)}.o", emit).read_bytes()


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
    if entry == "step" and _triple(target).startswith("x86_64"):
        files["kernel_avx2.o"] = emitted(_variant(code, "avx2_step"), target, "avx2")
        files["kernel_usual.o"] = emitted(_variant(code, "usual_step", usual.specialised), target, "avx2")
    return files
