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
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from rotorloop.files import InputError, replacing

# cffi's builder changes the working directory and sysconfig's flags, so it gets a process of its own.
_BUILDER = """
import shlex, sys, sysconfig, cffi
settings = sysconfig.get_config_vars()
settings["LDSHARED"] = shlex.join(word for word in shlex.split(settings["LDSHARED"]) if "-rpath" not in word)
builder = cffi.FFI()
builder.set_source(
    "unused", "", libraries=["m"],
    sources=[name for name in sys.argv[1:] if name.endswith(".c")],
    extra_objects=[name for name in sys.argv[1:] if name.endswith(".o")],
    extra_compile_args=["-std=c11", "-O2", "-ffunction-sections", "-fdata-sections"],
    extra_link_args=["-Wl,--version-script=exports.map,--gc-sections,--as-needed,--no-undefined,-z,now,-s"],
)
builder.compile(target="library.so")
"""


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


def link(target: Path, shim: Sequence[str], generated: dict[str, bytes], exports: Sequence[str]) -> None:
    """Link the `shim` sources with the `generated` headers and objects into a library that exports only `exports`.

    cffi adds a Python module of its own; since nothing exported refers to it, the linker discards it.
    """
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")[0]
    if not shutil.which(compiler):
        raise InputError(f"no C compiler: {compiler} is not on PATH. Install gcc, or name another in $CC")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for source in locate("c_shim").glob("*.[ch]"):
            shutil.copy(source, folder)
        for file, content in generated.items():
            (folder / file).write_bytes(content)
        (folder / "exports.map").write_text(f"{{ global: {'; '.join(exports)}; local: *; }};")
        command = [sys.executable, "-c", _BUILDER, *shim, *generated]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        if done.returncode:
            said = done.stderr.partition("Traceback (most recent")[0] or done.stderr
            raise InputError(f"the C compiler failed (it needs Python's headers too):\n{said[-2000:]}")
        with replacing(target) as scratch:
            shutil.copy(folder / "library.so", scratch)
