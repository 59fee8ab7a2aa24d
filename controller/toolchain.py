"""The cache of compiled code, and linking C into a shared library that needs no Python."""

import atexit
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from rotorloop.files import InputError, replacing

# cffi's builder changes the working directory and sysconfig's flags, so it gets a process of its own.
_BUILDER = """
import shlex, sys, sysconfig, cffi
settings = sysconfig.get_config_vars()
settings["LDSHARED"] = shlex.join(word for word in shlex.split(settings["LDSHARED"]) if "-rpath" not in word)
flags = [word for word in sys.argv[1:] if word.startswith("-")]
builder = cffi.FFI()
builder.set_source(
    "unused", "", libraries=["m"],
    sources=[name for name in sys.argv[1:] if name.endswith(".c")],
    extra_objects=[name for name in sys.argv[1:] if name.endswith(".o")],
    extra_compile_args=flags,
    extra_link_args=[*flags, "-Wl,--version-script=exports.map,--gc-sections,--as-needed,--no-undefined,-z,now,-s"],
)
builder.compile(target="linked.so")
"""
_FLAGS = ("-std=c11", "-O2", "-pthread", "-ffunction-sections", "-fdata-sections")


@dataclass(frozen=True)
class Target:
    """A system to build for, as LLVM and Zig name it."""

    triple: str
    processor: str
    zig: str


def locate(module: str) -> Path:
    """Return the folder of one of this project's packages, or the file of one of its modules."""
    spec = find_spec(f"rotorloop.{module}")
    assert spec is not None, module
    assert spec.origin is not None, module
    origin = Path(spec.origin)
    return origin.parent if origin.name == "__init__.py" else origin


def fingerprint(modules: Iterable[str], extra: str = "") -> str:
    """Hash every source of these packages and modules, to key whatever is compiled from them."""
    digest = hashlib.sha256(f"{sys.version} {sysconfig.get_platform()} {extra}".encode())
    for path in map(locate, modules):
        for source in sorted(path.iterdir()) if path.is_dir() else [path]:
            if source.suffix in (".py", ".c", ".h"):
                digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@cache
def cache_folder() -> Path:
    """`$ROTORLOOP_CACHE`, else the user's cache, else (neither is writable) a folder that lasts for this process."""
    try:
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        folder = Path(os.environ.get("ROTORLOOP_CACHE") or home / "rotorloop").resolve()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        folder = Path(tempfile.mkdtemp(prefix="rotorloop-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def once(name: str, make: Callable[[Path], object]) -> Path:
    """Return a file of the cache. If it is missing, one process has `make` write it while the others wait."""
    if not (path := cache_folder() / name).exists():
        with path.with_name(f"{name}.lock").open("w") as lock:
            if sys.platform != "win32":  # without a lock, work is repeated but nothing breaks
                import fcntl

                with suppress(OSError):
                    fcntl.flock(lock, fcntl.LOCK_EX)
            if not path.exists():
                with replacing(path) as scratch:
                    make(scratch)
        with suppress(OSError):
            Path(lock.name).unlink()
    return path


def _compiler() -> list[str]:
    command = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    if not shutil.which(command[0]):
        raise InputError(f"no C compiler: {command[0]} is not on PATH. Install gcc, or name another in $CC")
    return command


def _run(command: Sequence[str], folder: Path) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode:
        said = done.stderr.partition("Traceback (most recent")[0] or done.stderr
        raise InputError(
            f"the C compiler failed{' (it needs the headers of Python)' * ('Python.h' in said)}:\n{said[-2000:]}"
        )


def link(
    output: Path,
    shim: Sequence[str],
    generated: Mapping[str, bytes],
    exports: Sequence[str] | None,
    flags: Sequence[str] = (),
) -> None:
    """Link the `shim` sources with the `generated` sources, headers and objects.

    The result is a library that exports only `exports`, or with None a program. cffi adds a Python module of its own
    to a library; since nothing exported refers to it, the linker discards it.
    """
    compiler = _compiler()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for source in locate("c_shim").glob("*.[ch]"):
            shutil.copy(source, folder)
        for file, content in generated.items():
            (folder / file).write_bytes(content)
        inputs = [file for file in (*shim, *generated) if file.endswith((".c", ".o"))]
        if exports is None:
            _run([*compiler, *_FLAGS, *inputs, *flags, "-lm", "-o", "linked.so"], folder)
        else:
            (folder / "exports.map").write_text(f"{{ global: {'; '.join(exports)}; local: *; }};")
            _run([sys.executable, "-c", _BUILDER, *inputs, *_FLAGS, *flags], folder)
        with replacing(output) as scratch:
            shutil.copy(folder / "linked.so", scratch)
