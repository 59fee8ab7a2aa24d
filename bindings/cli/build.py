"""Build the DISCON library. One library serves every turbine, and it needs no Python."""

import argparse
from pathlib import Path

from rotorloop.bindings.cli import common

EXAMPLE = "rotorloop build -o librotorloop.so"


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="LIBRARY", help="the file to write")


def run(arguments: argparse.Namespace) -> None:
    from rotorloop.bindings import library

    common.build_library()
    library.build(arguments.output)
    print(f"Wrote {arguments.output}")
