"""Build the library, for DISCON hosts and with a C API. One library serves every turbine, and it needs no Python."""

import argparse
from pathlib import Path

from rotorloop import files
from rotorloop.bindings.cli import common, outputs
from rotorloop.toolchain import TARGETS

EXAMPLE = "rotorloop build -o librotorloop.so\n  rotorloop build --target windows-x64 -o rotorloop.dll"


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="LIBRARY", help="the file to write")
    add("--target", type=str.lower, choices=TARGETS, help="another system than this one; needs `pip install ziglang`")
    add("--header", action="store_true", help="also write rotorloop.h, beside it")
    kind = parser.add_mutually_exclusive_group().add_argument
    kind("--static", action="store_true", help="a static library, with its header")
    kind("--runner", action="store_true", help="the program of `rotorloop hil`, for a Linux board without Python")


def run(arguments: argparse.Namespace) -> None:
    from rotorloop.bindings import library
    from rotorloop.bindings.rig import runner

    target, header = TARGETS.get(arguments.target), arguments.output.with_name(library.HEADER.name)
    has_header = arguments.static or arguments.header
    outputs.claim(
        [(arguments.output, outputs.LIBRARY), (header if has_header else None, outputs.HEADER)], *arguments.law
    )
    with common.progress("compiling", library.STAGES, "stage") as show:
        if arguments.runner:
            built = runner.program(target)
        else:
            built = (library.static if arguments.static else library.cached)(show, target)
    files.copy(built, arguments.output)
    print(f"Wrote {arguments.output}")
    if has_header:
        files.copy(library.HEADER, header)
        print(f"Wrote {header}")
