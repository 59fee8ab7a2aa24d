"""Building the library: Numba's machine code, linked with the C shim."""

import ctypes
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path

from rotorloop import files, prebuilt
from rotorloop.bindings.library import emission, law_code, law_table, machine_code
from rotorloop.bindings.library.headers import headers
from rotorloop.cache import once
from rotorloop.files import StrPath
from rotorloop.law_files import added
from rotorloop.sources import fingerprint, locate
from rotorloop.toolchain import Target, archive, link, resolve

SHIM = tuple(sorted(source.name for source in locate("c_shim").glob("*.c")))
HEADER = locate("c_shim") / "rotorloop.h"
EXPORTS = ("DISCON", *re.findall(r"^\w.*\b(rotorloop_\w+)\(", HEADER.read_text(), re.MULTILINE))
STAGES = len(machine_code.ENTRIES) + 1
_MODULES = ("bindings.library", "c_shim")

Progress = Callable[[int], object]


def _parts(target: Target | None, progress: Progress = lambda done: None, linked: bool = True) -> dict[str, bytes]:
    parts = headers() | {"law_table.c": law_table.c_source(linked)}
    for law in added.LAWS if linked else ():
        for entry in law.kernels:
            parts[f"law_{entry}_{law.name}.o"] = emission.emitted(law_code.bitcode(law, entry), resolve(target))
    for done, entry in enumerate(machine_code.ENTRIES, 1):
        parts |= machine_code.object_files(entry, resolve(target))
        progress(done)
    return parts


def _key(extra: object) -> str:
    return fingerprint(_MODULES, f"{machine_code.key()} {extra}")


def recipe(progress: Progress = lambda done: None) -> prebuilt.Recipe:
    """Of the library with the added laws."""
    return prebuilt.Recipe(
        prebuilt.name_of("discon", _MODULES, str([law.digest for law in added.LAWS])),
        lambda path, target: link(path, SHIM, _parts(target, progress), EXPORTS, (), target),
    )


def cache_path(target: Target | None = None) -> Path:
    return recipe().place(target)


def cached(progress: Progress = lambda done: None, target: Target | None = None) -> Path:
    """Return the library with the added laws, compiling it in STAGES unless the wheel or the cache holds it."""
    return recipe(progress).built(target)


@cache
def _kept_open(path: Path) -> ctypes.CDLL:
    return ctypes.CDLL(str(path))


def in_process() -> Path:
    """Return a library for this process to load. If a law is not compiled, the library calls back into Python."""
    if all(law.compiled for law in added.LAWS):
        return cached()
    name = f"open-{_key([headers(), law_table.c_source(linked=False)])}.so"
    path = once(name, lambda path: link(path, SHIM, _parts(None, linked=False), (*EXPORTS, law_table.SYMBOL)))
    table = law_table.in_memory().tobytes()
    (ctypes.c_char * len(table)).in_dll(_kept_open(path), law_table.SYMBOL).raw = table
    return path


def static(progress: Progress = lambda done: None, target: Target | None = None) -> Path:
    """The same as a static library."""
    name = f"static-{_key([recipe().name, target])}.a"
    return once(name, lambda path: archive(path, SHIM, _parts(target, progress), target))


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
    key = _key([recipe().name, target, own, exports, flags])

    def make(path: Path) -> None:
        if flags:
            link(path, SHIM, _parts(target) | own, exports, flags, target)
        else:
            link(path, (), headers() | own | {"shim.a": static(target=target).read_bytes()}, exports, (), target)

    return once(f"{name}-{key}{'.so' * bool(exports)}", make)


def build(output: StrPath) -> None:
    """Write the library for this machine."""
    files.copy(cached(), output)
