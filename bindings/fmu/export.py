"""Packing the FMU: its description, the parameter file, and a binary for each system."""

import re
import zipfile
from collections.abc import Sequence
from pathlib import Path

from rotorloop import files
from rotorloop.bindings import library
from rotorloop.bindings.fmu import description
from rotorloop.files import InputError, StrPath
from rotorloop.parameters import writer
from rotorloop.parameters.values import Parameters
from rotorloop.toolchain import Target, own_target

FOLDER = Path(__file__).parent
SOURCES = tuple(FOLDER / name for name in ("unit.h", "unit.c", "fmi2.c", "fmi3.c"))
_ENDINGS = {"linux": "so", "windows": "dll", "macos": "dylib"}
_FMI2_PLATFORMS = {"linux-x64": "linux64", "windows-x64": "win64", "windows-x86": "win32", "macos-x64": "darwin64"}


def _binary(target: Target | None) -> Path:
    """One binary serves both versions."""
    exports = sorted(set(re.findall(r"\bfmi[23][A-Z]\w+", "".join(source.read_text() for source in SOURCES))))
    facts = {"unit_facts.h": description.header()}
    return library.linked_with("fmu", SOURCES, exports=exports, generated=facts, target=target)


def _place(target: Target | None, fmi: int) -> str:
    if not (target := target or own_target()):
        raise InputError("FMI has no name for this system; choose one with --target")
    system, processor = target.name.replace("x64", "x86_64").replace("macos", "darwin").split("-")
    platform = (_FMI2_PLATFORMS if fmi == 2 else {}).get(target.name, f"{processor}-{system}")
    return f"binaries/{platform}/{description.IDENTIFIER}.{_ENDINGS[target.system]}"


def write(output: StrPath, parameters: Parameters, fmi: int, targets: Sequence[Target | None] = (None,)) -> None:
    """A target of None is this machine."""
    binaries = {_place(target, fmi): _binary(target) for target in targets}
    with files.replacing(output) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("modelDescription.xml", description.xml(fmi))
        archive.writestr("resources/parameters.toml", writer.render(parameters, parameters.notes))
        for name, binary in binaries.items():
            archive.write(binary, name)
