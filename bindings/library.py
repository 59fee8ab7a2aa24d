"""Building the DISCON library: Numba's machine code, linked with the C shim."""

import json
import math
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba

from rotorloop import files, notices, records
from rotorloop.bindings import avrswap
from rotorloop.bindings.channels import CHANNELS
from rotorloop.blocks.declare import dtype_of, leaves
from rotorloop.blocks.jit import OPTIONS, sources_key
from rotorloop.files import StrPath
from rotorloop.parameters import reader, schema
from rotorloop.records import Settings, State
from rotorloop.toolchain import cache_folder, link

SHIM = (*reader.SOURCES, "instance.c", "checkpoint.c", "discon.c")
ENTRIES = ("start", "step")
STAGES = len(ENTRIES) + 1
_SOURCES = (
    *records.SOURCES,
    "parameters",
    "toolchain",
    "c_shim",
    "bindings.avrswap",
    "bindings.channels",
    "bindings.library",
)


def _macro(name: str, rows: list[str]) -> str:
    return " \\\n    ".join([f"#define {name}", *rows]) + "\n"


def headers() -> dict[str, bytes]:
    """Return the generated headers, which tell the shim the layout of the records."""
    members = {name: (offset, math.prod(f.shape)) for name, offset, f in leaves(State)}
    labels = [f"{channel.name}:{channel.unit.replace(' ', '-')};" for channel in CHANNELS]
    layout = (
        f"enum {{ RL_STATE_SIZE = {dtype_of(State).itemsize}, RL_NOTICES_OFFSET = {members['notices'][0]}, "
        f"RL_LEARNT_GAIN_OFFSET = {members['esc.learnt_gain'][0]}, "
        f"RL_ESC_ENABLED_OFFSET = {schema.KEYS['esc.enabled'].offset}, "
        f"RL_BLADES_OFFSET = {schema.KEYS['turbine.blades'].offset}, "
        f"RL_CHANNEL_COUNT = {len(CHANNELS)} }};\n"
        f"#define RL_SHORTEST_STEP {records.SHORTEST_STEP}\n#define RL_LONGEST_STEP {records.LONGEST_STEP}\n"
        + _macro("RL_STATE_TABLE", [f'{{"{name}", {offset}, {words}}},' for name, (offset, words) in members.items()])
        + _macro("RL_NOTICE_TABLE", [f"[{bit}] = {json.dumps(text)}," for bit, text in enumerate(notices.TEXTS)])
        + _macro(
            "RL_CHANNEL_TABLE(X)",
            [
                f'X("{label}", {"int64_t" if c.whole else "double"}, {c.offset})'
                for label, c in zip(labels, CHANNELS, strict=True)
            ],
        )
    )
    return {"schema.h": schema.c_header().encode(), "layout.h": layout.encode()}


def machine_code(kernel: Any, name: str) -> bytes:
    """Return an object file that defines `name`, for any processor of this machine's architecture.

    All else is made internal, so the optimiser drops Numba's error path and its calls into Python.
    """
    arguments = (numba.from_dtype(dtype) for dtype in (dtype_of(Settings), dtype_of(State), avrswap.SWAP))
    entry = numba.cfunc(numba.void(*arguments), **OPTIONS)(kernel.py_func)
    module = llvm.parse_assembly(entry.inspect_llvm())
    for symbol in (*module.functions, *module.global_variables):
        if symbol.name == entry.native_name:
            symbol.name = name
        elif not symbol.is_declaration:
            symbol.linkage = "internal"
    machine = llvm.Target.from_default_triple().create_target_machine(opt=3, reloc="pic", codemodel="default")
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    builder.getModulePassManager().run(module, builder)
    return bytes(machine.emit_object(module))


def cache_path() -> Path:
    return cache_folder() / f"discon-{sources_key(*_SOURCES)}.so"


def cached(progress: Callable[[int], object] = lambda done: None) -> Path:
    """Return the library of this release, compiling it in STAGES if it is not in the cache."""
    if not (path := cache_path()).exists():
        generated = headers()
        for done, name in enumerate(ENTRIES, 1):
            generated[f"{name}.o"] = machine_code(getattr(avrswap, name), f"rl_kernel_{name}")
            progress(done)
        link(path, SHIM, generated, ["DISCON"])
    return path


def build(target: StrPath) -> None:
    """Write the library. The old file is replaced, not changed, so a host that has it loaded keeps running."""
    with files.replacing(target) as scratch:
        shutil.copy(cached(), scratch)
