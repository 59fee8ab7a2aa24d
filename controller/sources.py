"""The source files behind a module, found by following its imports, and a key that changes with them."""

import hashlib
import re
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_IMPORT = re.compile(r"^ *from rotorloop\.?([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_PLUMBING = ("cache", "file_kinds", "files", "sources")  # nothing is compiled from these


@cache
def _folder(package: str) -> Path:
    spec = find_spec(package)
    assert spec is not None, package
    assert spec.origin is not None, package
    return Path(spec.origin).parent


def locate(module: str) -> Path:
    """Return the folder of one of this project's packages, or the file of one of its modules."""
    first, *rest = module.split(".")
    top = _folder(f"rotorloop.{first}") if first in ("bindings", "c_shim") else _folder("rotorloop") / first
    path = top.joinpath(*rest)
    return path if (path / "__init__.py").exists() else path.with_suffix(".py")


def _imports(file: Path) -> Iterator[str]:
    for home, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
        for name in re.findall(r"(\w+)(?: as \w+)?", names.partition("#")[0]):
            inner = f"{home}.{name}".lstrip(".")
            yield inner if locate(inner).exists() else home


def behind(modules: Iterable[str]) -> list[Path]:
    """Return the files of these modules and of all that they import. A package counts with all that it holds."""
    waiting, seen, files = list(modules), {"", *_PLUMBING}, []
    while waiting:
        if (module := waiting.pop()) in seen:
            continue
        seen.add(module)
        path = locate(module)
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.suffix in (".py", ".c", ".h") and file not in files:
                files.append(file)
                waiting += _imports(file) if file.suffix == ".py" else ()
    return files


@cache
def digest(*modules: str) -> str:
    """It is that of the first call, so that it stays true to the code that this process has imported."""
    return hashlib.sha256(b"".join(file.read_bytes() for file in behind(modules))).hexdigest()


def fingerprint(modules: Iterable[str], extra: str = "") -> str:
    """Return a key for whatever is compiled from these modules on this system."""
    whole = f"{sys.version} {sysconfig.get_platform()} {digest(*modules)} {extra}"
    return hashlib.sha256(whole.encode()).hexdigest()[:16]
