"""The kernels as object files. They are slow to compile, so they are cached apart from the C that calls them."""

from pathlib import Path

import llvmlite.binding as llvm
import numba

from rotorloop import records
from rotorloop.bindings import avrswap
from rotorloop.blocks.declare import dtype_of
from rotorloop.blocks.jit import OPTIONS, sources_key
from rotorloop.records import Settings, State
from rotorloop.toolchain import Target, once

ENTRIES = ("start", "step")


def key() -> str:
    return sources_key(*records.SOURCES, "bindings.avrswap", "bindings.machine_code")


def _translate(entry: str, path: Path) -> None:
    """Write LLVM's code for one entry. All else is made internal, so the optimiser drops Numba's calls into Python."""
    arguments = (numba.from_dtype(dtype) for dtype in (dtype_of(Settings), dtype_of(State), avrswap.SWAP))
    function = numba.cfunc(numba.void(*arguments), **OPTIONS)(getattr(avrswap, entry).py_func)
    module = llvm.parse_assembly(function.inspect_llvm())
    for symbol in (*module.functions, *module.global_variables):
        if symbol.name == function.native_name:
            symbol.name = f"rl_kernel_{entry}"
        elif not symbol.is_declaration:
            symbol.linkage = "internal"
    path.write_bytes(module.as_bitcode())


def object_file(entry: str, target: Target | None = None) -> bytes:
    """Return the object that defines `rl_kernel_<entry>`, for any processor of the target, or else of this machine."""
    triple, processor = (target.triple, target.processor) if target else (llvm.get_default_triple(), "")

    def emit(path: Path) -> None:
        module = llvm.parse_bitcode(once(f"{entry}-{key()}.bc", lambda code: _translate(entry, code)).read_bytes())
        llvm.initialize_all_targets()
        llvm.initialize_all_asmprinters()
        machine = llvm.Target.from_triple(triple).create_target_machine(
            cpu=processor, opt=3, reloc="pic", codemodel="default"
        )
        module.triple, module.data_layout = triple, str(machine.target_data)
        builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
        builder.getModulePassManager().run(module, builder)
        path.write_bytes(machine.emit_object(module))

    return once(f"{entry}-{key()}-{triple}.o", emit).read_bytes()
