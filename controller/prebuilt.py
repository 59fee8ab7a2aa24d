"""Finished libraries. A wheel brings them along; any other install compiles them into the cache.

Their names follow from our sources alone, so one serves every version of Python and Numba, and every processor of
its system. An install whose sources have been edited asks for other names, and so never gets a stale one.
"""

import hashlib
import platform
import sysconfig
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from rotorloop.cache import once, place_of
from rotorloop.sources import digest
from rotorloop.toolchain import Target, own_target

FOLDER = Path(__file__).with_name("binaries")


def name_of(kind: str, modules: Iterable[str], extra: str = "") -> str:
    """Return the name of a library that is made from these modules, and from `extra`."""
    return f"{kind}-{hashlib.sha256(f'{digest(*modules)} {extra}'.encode()).hexdigest()[:16]}"


def _runs_here() -> Target | None:
    target = own_target()
    return None if target and target.system == "linux" and platform.libc_ver()[0] != "glibc" else target


@dataclass(frozen=True)
class Recipe:
    name: str
    make: Callable[[Path, Target | None], object]

    def in_wheel(self, target: Target) -> Path:
        return FOLDER / target.name / f"{self.name}.so"

    def place(self, target: Target | None = None) -> Path:
        """Return where the library for a target, or for this machine, is or will be."""
        if (system := target or _runs_here()) and (brought := self.in_wheel(system)).exists():
            return brought
        return place_of(f"{self.name}-{target.name if target else sysconfig.get_platform()}.so")

    def built(self, target: Target | None = None) -> Path:
        place = self.place(target)
        return place if place.exists() else once(place.name, lambda path: self.make(path, target))
