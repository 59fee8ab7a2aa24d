"""Compiling and linking C into what needs no Python, for this system or another."""

import hashlib
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from rotorloop.cache import once
from rotorloop.files import InputError, copy
from rotorloop.sources import fingerprint, locate

# cffi's builder changes the working directory and sysconfig's flags, so it gets a process of its own.
_BUILDER = """
import shlex, sys, sysconfig, cffi
settings = sysconfig.get_config_vars()
settings["LDSHARED"] = shlex.join(word for word in shlex.split(settings["LDSHARED"]) if "-rpath" not in word)
flags = [word for word in sys.argv[1:] if word.startswith("-")]
builder = cffi.FFI()
builder.set_source(
    "unused", "", libraries=["m", "pthread", "dl"],
    extra_objects=[name for name in sys.argv[1:] if name.endswith((".o", ".a"))],
    extra_compile_args=["-O0", "-g0", "-ffunction-sections", "-fdata-sections"],
    extra_link_args=[*flags, "-Wl,--version-script=exports.map,--gc-sections,--as-needed,--no-undefined,-z,now,-s"],
)
builder.compile(target="linked.so")
"""
_FLAGS = ("-std=c11", "-O2", "-ffp-contract=off", "-ffunction-sections", "-fdata-sections")


@dataclass(frozen=True)
class Target:
    """A system to build for, as LLVM and Zig name it."""

    name: str
    triple: str
    processor: str
    zig: str

    @property
    def system(self) -> str:
        return self.name.partition("-")[0]


TARGETS = {
    target.name: target
    for target in (
        Target("linux-x64", "x86_64-unknown-linux-gnu", "x86-64", "x86_64-linux-gnu.2.17"),
        Target("linux-aarch64", "aarch64-unknown-linux-gnu", "generic", "aarch64-linux-gnu.2.17"),
        Target("windows-x64", "x86_64-w64-windows-gnu", "x86-64", "x86_64-windows-gnu"),
        Target("windows-x86", "i686-w64-windows-gnu", "pentium4", "x86-windows-gnu"),  # SSE2, as x87 rounds otherwise
        Target("macos-x64", "x86_64-apple-macosx11.0", "x86-64", "x86_64-macos"),
        Target("macos-aarch64", "arm64-apple-macosx11.0", "apple-m1", "aarch64-macos"),
    )
}
SYSTEM_LIBRARIES = {"linux": ("-lm", "-lpthread", "-ldl"), "windows": ("-lws2_32",), "macos": ()}


def _compiler() -> list[str]:
    return shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")


def own_target() -> Target | None:
    """Return the target that this machine is, if it is one."""
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
    machine = platform.machine().lower()
    processor = "aarch64" if machine in ("arm64", "aarch64") else "x64" if machine in ("x86_64", "amd64") else "x86"
    if system == "windows":  # a library must match Python, which may be emulated
        processor = "x64" if sys.maxsize > 2**32 else "x86"
    return TARGETS.get(f"{system}-{processor}")


def resolve(target: Target | None) -> Target | None:
    """None stands for this machine. It stays None on Linux with a C compiler; elsewhere Zig does the work."""
    if target or (sys.platform == "linux" and shutil.which(_compiler()[0])):
        return target
    if ("CC" in os.environ and sys.platform == "linux") or not (find_spec("ziglang") and own_target()):
        raise InputError(
            f"no C compiler: {_compiler()[0]} is not on PATH. Install gcc, name another in $CC, or pip install ziglang"
        )
    return own_target()


def _zig(*words: str) -> list[str]:
    if not find_spec("ziglang"):
        raise InputError("building for another system needs the Zig toolchain: pip install ziglang")
    return [sys.executable, "-m", "ziglang", *words]


def _cc(target: Target | None) -> list[str]:
    return [*(_zig("cc", "-target", target.zig, "-g0") if target else _compiler()), *_FLAGS]


def _run(command: Sequence[str], folder: Path) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode:
        said = done.stderr.partition("Traceback (most recent")[0] or done.stderr
        raise InputError(
            f"the C compiler failed{' (it needs the headers of Python)' * ('Python.h' in said)}:\n{said[-2000:]}"
        )


def _with_headers(file: Path) -> Iterator[bytes]:
    yield (text := file.read_bytes())
    for name in re.findall(rb'(?m)^#include "(.+?)"', text):
        yield from _with_headers(file.with_name(name.decode()))


def _compile(folder: Path, flags: Sequence[str], target: Target | None, source: str) -> str:
    """Return the name of an input for the linker. An object is cached for as long as its source and headers stay."""
    if not source.endswith(".c"):
        return source
    name = f"{source.removesuffix('.c')}.o"
    command = [*_cc(target), *flags, "-fPIC", "-c", source, "-o", name]
    content = hashlib.sha256(b"".join(_with_headers(folder / source))).hexdigest()

    def make(path: Path) -> None:
        _run(command, folder)
        shutil.copy(folder / name, path)

    shutil.copy(once(f"{fingerprint((), f'{command} {content}')}-{name}", make), folder / name)
    return name


@contextmanager
def _workshop(
    shim: Sequence[str], generated: Mapping[str, bytes], flags: Sequence[str], target: Target | None
) -> Iterator[tuple[Path, list[str]]]:
    """Yield a folder in which the shim and the `generated` files are compiled, and what is to be linked."""
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(os.cpu_count()) as pool:
        folder = Path(name)
        for source in locate("c_shim").glob("*.[ch]"):
            shutil.copy(source, folder)
        for file, content in generated.items():
            (folder / file).write_bytes(content)
        inputs = [file for file in (*shim, *generated) if file.endswith((".c", ".o", ".a"))]
        yield folder, list(pool.map(partial(_compile, folder, flags, target), inputs))


def _export(folder: Path, exports: Sequence[str], system: str) -> list[str]:
    """Write the list of exports as the system's linker takes it, and return the words that name it."""
    if system == "windows":
        (folder / "exports.def").write_text("\n".join(["EXPORTS", *exports, ""]))
        return ["exports.def"]
    if system == "macos":
        return ["-Wl,-dead_strip"]
    (folder / "exports.map").write_text(f"{{ global: {'; '.join(exports)}; local: *; }};")
    return ["-Wl,--version-script=exports.map,--gc-sections,-z,now"]


def link(
    output: Path,
    shim: Sequence[str],
    generated: Mapping[str, bytes],
    exports: Sequence[str] | None,
    flags: Sequence[str] = (),
    target: Target | None = None,
) -> None:
    """Link the `shim` sources with the `generated` sources, headers and objects.

    The result is a library that exports only `exports`, or with None a program. cffi adds a Python module of its own
    to a library; since nothing exported refers to it, the linker discards it.
    """
    target = resolve(target)
    system = target.system if target else "linux"
    with _workshop(shim, generated, flags, target) as (folder, inputs):
        shared = [] if exports is None else ["-shared", "-fPIC", *_export(folder, exports, system)]
        if shared and not target:
            _run([sys.executable, "-c", _BUILDER, *inputs, *_FLAGS, *flags], folder)
        else:
            _run([*_cc(target), *shared, *inputs, *flags, *SYSTEM_LIBRARIES[system], "-o", "linked.so"], folder)
        copy(folder / "linked.so", output)


def archive(output: Path, shim: Sequence[str], generated: Mapping[str, bytes], target: Target | None = None) -> None:
    """Compile the same into a static library."""
    target = resolve(target)
    with _workshop(shim, generated, (), target) as (folder, objects):
        _run([*(_zig("ar") if target else ["ar"]), "rcs", "static.a", *objects], folder)
        copy(folder / "static.a", output)
