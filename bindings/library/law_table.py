"""The table that tells the compiled step where the user's laws are: in C for a library, and in memory for Python."""

from typing import Any

import numpy as np

from rotorloop.bindings.library import law_code, law_python
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import allocate, dtype_of, leaves, offsets_of
from rotorloop.blocks.lag import Lag
from rotorloop.law_files import added
from rotorloop.parameters import schema
from rotorloop.stages.user_laws import Hooks

SYMBOL = "rl_laws"


def _places() -> Any:
    hooks = allocate(Hooks)
    hooks["count"] = len(added.LAWS)
    for i, law in enumerate(added.LAWS):
        hook, earlier = hooks["laws"][i], added.LAWS[:i]
        hook["parameters"] = schema.document_size(earlier)
        hook["enabled"] = schema.KEYS[f"{law.name}.enabled"].offset
        hook["failed"] = added.state_size(earlier)
        hook["state"] = hook["failed"] + added.WORD
        hook["state_size"] = dtype_of(law.state).itemsize
        for name, kind in (("lag", Lag), ("biquad", Biquad)):
            offsets = offsets_of(kind, law.state)
            hook[f"{name}_count"] = len(offsets)
            hook[f"{name}s"][: len(offsets)] = hook["state"] + np.array(offsets, int)
    return hooks


def in_memory() -> Any:
    """Return the table for this process, in which each law is compiled or not, as it was added."""
    hooks = _places()
    for hook, law in zip(hooks["laws"], added.LAWS, strict=False):
        for entry in law.kernels:
            hook[entry] = (law_code if law.compiled else law_python).address(law, entry)
    return hooks


def c_source(linked: bool) -> bytes:
    """Unless the laws are `linked` in, whoever loads the library fills in the table."""
    words = np.frombuffer(_places().tobytes(), "i8")
    cells = {place: f".whole = {word}" for place, word in enumerate(words.tolist()) if word or not place}
    offsets, declarations = {name: offset for name, offset, _ in leaves(Hooks)}, ""
    for i, law in enumerate(added.LAWS if linked else ()):
        for entry in law.kernels:
            declarations += f"rl_law_kernel {law_code.symbol(law, entry)};\n"
            cells[offsets[f"laws.{i}.{entry}"] // added.WORD] = f".kernel = {law_code.symbol(law, entry)}"
    rows = "".join(f"    [{place}] = {{{cell}}},\n" for place, cell in sorted(cells.items()))
    return f'#include "kernels.h"\n{declarations}rl_word {SYMBOL}[{len(words)}] = {{\n{rows}}};\n'.encode()
