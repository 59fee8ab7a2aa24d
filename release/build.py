"""Write what is handed to users: a wheel that needs no compiler, or the controller's library for each system."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from tqdm import tqdm

from rotorloop import files, prebuilt
from rotorloop.bindings.hosts import pass_through, plant_library
from rotorloop.bindings.library import linking
from rotorloop.parameters import reader
from rotorloop.toolchain import TARGETS, Target

ROOT = Path(__file__).resolve().parents[1]
FILE_NAMES = {"linux": "librotorloop.so", "windows": "rotorloop.dll", "macos": "librotorloop.dylib"}


def recipes(target: Target) -> list[prebuilt.Recipe]:
    """Numba has no 32-bit Windows, so that gets the controller alone. The pass-through library is for POSIX."""
    if target.name == "windows-x86":
        return [linking.recipe()]
    for_campaigns = [pass_through.recipe()] if target.system != "windows" else []
    return [linking.recipe(), reader.recipe(), plant_library.recipe(), *for_campaigns]


def copy_sources(clone: Path) -> None:
    links = shutil.ignore_patterns("bindings", "c_shim", "__pycache__", prebuilt.FOLDER.name)
    for folder in ("controller", "bindings", "c_shim"):
        shutil.copytree(ROOT / folder, clone / folder, ignore=links)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, clone)


def wheel(folder: Path, built: dict[Path, Path]) -> Path:
    """`built` gives the file for each place in the wheel. The wheel suits any system: another one compiles."""
    with tempfile.TemporaryDirectory() as scratch:
        copy_sources(clone := Path(scratch))
        for place, file in built.items():
            files.copy(file, clone / "controller" / place.relative_to(prebuilt.FOLDER.parent))
        build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
        subprocess.run([sys.executable, "-c", build], cwd=clone, check=True, stdout=subprocess.DEVNULL)
        (made,) = (clone / "dist").glob("*.whl")
        files.copy(made, folder / made.name)
    return folder / made.name


def compiled(targets: Sequence[Target]) -> dict[Path, Path]:
    jobs = [(recipe, target) for target in targets for recipe in recipes(target)]
    return {recipe.in_wheel(target): recipe.built(target) for recipe, target in tqdm(jobs, "compiling", disable=None)}


def libraries(folder: Path, targets: Sequence[Target]) -> list[Path]:
    written = [folder / target.name / FILE_NAMES[target.system] for target in targets]
    for target, path in zip(tqdm(targets, "compiling", disable=None), written, strict=True):
        files.copy(linking.cached(target=target), path)
    files.copy(linking.HEADER, header := folder / linking.HEADER.name)
    return [*written, header]


def main(words: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("wheel", "libraries"))
    parser.add_argument("systems", nargs="*", metavar="SYSTEM", help=f"of {', '.join(TARGETS)} (default all)")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", metavar="FOLDER")
    arguments = parser.parse_args(words)
    if unknown := [name for name in arguments.systems if name not in TARGETS]:
        parser.error(f"there is no system {unknown[0]}; choose from {', '.join(TARGETS)}")
    targets = [TARGETS[name] for name in arguments.systems or TARGETS]
    try:
        if arguments.what == "wheel":
            written = [wheel(arguments.out, compiled(targets))]
        else:
            written = libraries(arguments.out, targets)
    except files.InputError as error:
        parser.exit(2, f"{error}\n")
    print(*(f"Wrote {path}" for path in written), sep="\n")


if __name__ == "__main__":
    main()
