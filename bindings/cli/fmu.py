"""Pack the controller and a parameter file as an FMU for co-simulation, for Simulink and rig software."""

import argparse
from pathlib import Path

from rotorloop.bindings.cli import common, outputs
from rotorloop.toolchain import TARGETS

EXAMPLE = "rotorloop fmu turbine.toml --fmi 2 --target windows-x64 --target linux-x64 -o turbine.fmu"


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a parameter file")
    add("-o", "--output", type=Path, required=True, metavar="FILE.fmu", help="the file to write")
    add("--fmi", type=int, choices=(2, 3), default=2, help="version of the standard (default 2)")
    add("--target", type=str.lower, choices=TARGETS, action="append", help="each system to hold (default: this one)")


def run(arguments: argparse.Namespace) -> None:
    from rotorloop.bindings import library
    from rotorloop.bindings.fmu import export

    outputs.claim([(arguments.output, outputs.FMU)], arguments.file, *arguments.law)
    parameters = common.load(arguments.file)
    targets = [TARGETS.get(name) for name in arguments.target or [""]]
    for target in targets:
        with common.progress("compiling", library.STAGES, "stage") as show:
            library.static(show, target)
    export.write(arguments.output, parameters, arguments.fmi, targets)
    print(f"Wrote {arguments.output}")
