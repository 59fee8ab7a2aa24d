"""Building the library: Numba's machine code, linked with the C shim."""

import hashlib
import re
import shutil
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from rotorloop import files
from rotorloop.bindings import machine_code
from rotorloop.bindings.layout import headers
from rotorloop.files import StrPath
from rotorloop.parameters import reader
from rotorloop.toolchain import cache_folder, fingerprint, link, locate, once

SHIM = (*reader.SOURCES, "instance.c", "checkpoint.c", "api.c", "turbines.c", "discon.c")
HEADER = locate("c_shim") / "rotorloop.h"
EXPORTS = ("DISCON", *re.findall(r"^\w.*\b(rotorloop_\w+)\(", HEADER.read_text(), re.MULTILINE))
STAGES = len(machine_code.ENTRIES) + 1
_SOURCES = ("parameters", "toolchain", "c_shim", "bindings.channels", "bindings.layout", "bindings.library")


def _parts(progress: Callable[[int], object] = lambda done: None) -> dict[str, bytes]:
    parts = headers()
    for done, entry in enumerate(machine_code.ENTRIES, 1):
        parts[f"kernel_{entry}.o"] = machine_code.object_file(entry)
        progress(done)
    return parts


def cache_path() -> Path:
    return cache_folder() / f"discon-{fingerprint(_SOURCES, machine_code.key())}.so"


def cached(progress: Callable[[int], object] = lambda done: None) -> Path:
    """Return the library of this release, compiling it in STAGES if it is not in the cache."""
    return once(cache_path().name, lambda path: link(path, SHIM, _parts(progress), EXPORTS))


def linked_with(
    name: str,
    sources: Sequence[Path],
    *,
    exports: Sequence[str] | None = None,
    generated: Mapping[str, bytes] | None = None,
    flags: Sequence[str] = (),
) -> Path:
    """Return a cached program, or with `exports` a library, made of the controller and further C sources and headers.

    They are compiled in one folder with the shim, so they include "rotorloop.h" and need names of their own.
    """
    own = {source.name: source.read_bytes() for source in sources} | dict(generated or {})
    key = hashlib.sha256(repr((cache_path().name, own, exports, flags)).encode()).hexdigest()[:16]
    return once(f"{name}-{key}{'.so' * bool(exports)}", lambda path: link(path, SHIM, _parts() | own, exports, flags))


def build(target: StrPath) -> None:
    """Write the library. The old file is replaced, not changed, so a host that has it loaded keeps running."""
    with files.replacing(target) as scratch:
        shutil.copy(cached(), scratch)
