"""From what Numba has translated to an object file for any system."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm

from rotorloop.cache import once
from rotorloop.toolchain import Target


def isolated(assembly: str, entry: str, name: str) -> Any:
    """Return LLVM's module with one entry. All else is internal, so the optimiser drops Numba's calls into Python."""
    module = llvm.parse_assembly(assembly)
    for symbol in (*module.functions, *module.global_variables):
        if symbol.name == entry:
            symbol.name, symbol.linkage = name, "external"
        elif not symbol.is_declaration:
            symbol.linkage = "internal"
    return module


def triple_of(target: Target | None) -> str:
    return target.triple if target else str(llvm.get_default_triple())


def optimise(module: Any, target: Target | None, extension: str = "") -> Any:
    """Optimise for any processor of the target, or else of this machine, and return what emits code for it.

    With an `extension` of the instruction set, the code is for the processors that have it.
    """
    triple, processor = triple_of(target), target.processor if target else ""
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

    return once(f"{code.stem}-{triple_of(target)}.o", emit).read_bytes()
