"""Building the library: Numba's machine code, linked with the C shim."""

import hashlib
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from rotorloop import files
from rotorloop.bindings import machine_code
from rotorloop.bindings.layout import headers
from rotorloop.files import StrPath
from rotorloop.parameters import reader
from rotorloop.toolchain import Target, archive, cache_folder, fingerprint, link, locate, once, resolve

SHIM = (
    *reader.SOURCES,
    *("files.c", "instance.c", "checkpoint.c", "api.c", "turbines.c", "discon.c"),
    *("worker.c", "black_box.c", "sockets.c", "frame.c", "listener.c"),
)
HEADER = locate("c_shim") / "rotorloop.h"
EXPORTS = ("DISCON", *re.findall(r"^\w.*\b(rotorloop_\w+)\(", HEADER.read_text(), re.MULTILINE))
STAGES = len(machine_code.ENTRIES) + 1
_SOURCES = (
    "parameters",
    "toolchain",
    "c_shim",
    *(f"bindings.{n}" for n in ("channels", "signals", "layout", "library")),
)

Progress = Callable[[int], object]


def _parts(target: Target | None, progress: Progress = lambda done: None) -> dict[str, bytes]:
    parts = headers()
    for done, entry in enumerate(machine_code.ENTRIES, 1):
        parts[f"kernel_{entry}.o"] = machine_code.object_file(entry, resolve(target))
        progress(done)
    return parts


def cache_path(target: Target | None = None) -> Path:
    return (
        cache_folder() / f"discon-{fingerprint(_SOURCES, machine_code.key())}{f'-{target.name}' if target else ''}.so"
    )


def cached(progress: Progress = lambda done: None, target: Target | None = None) -> Path:
    """Return the library of this release, compiling it in STAGES if it is not in the cache."""
    return once(cache_path(target).name, lambda path: link(path, SHIM, _parts(target, progress), EXPORTS, (), target))


def static(progress: Progress = lambda done: None, target: Target | None = None) -> Path:
    """The same as a static library."""
    return once(f"{cache_path(target).stem}.a", lambda path: archive(path, SHIM, _parts(target, progress), target))


def linked_with(
    name: str,
    sources: Sequence[Path],
    *,
    exports: Sequence[str] | None = None,
    generated: Mapping[str, bytes] | None = None,
    flags: Sequence[str] = (),
    target: Target | None = None,
) -> Path:
    """Return a cached program, or with `exports` a library, made of the controller and further C sources and headers.

    They are compiled in one folder with the shim, so they include "rotorloop.h" and need names of their own.
    The shim is compiled anew only if there are `flags`.
    """
    own = {source.name: source.read_bytes() for source in sources} | dict(generated or {})
    key = hashlib.sha256(repr((cache_path(target).name, own, exports, flags)).encode()).hexdigest()[:16]

    def make(path: Path) -> None:
        if flags:
            link(path, SHIM, _parts(target) | own, exports, flags, target)
        else:
            link(path, (), headers() | own | {"shim.a": static(target=target).read_bytes()}, exports, (), target)

    return once(f"{name}-{key}{'.so' * bool(exports)}", make)


def build(output: StrPath) -> None:
    """Write the library for this machine."""
    files.copy(cached(), output)
