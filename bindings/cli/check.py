"""Validate a parameter file, with the very reader that the library uses."""

import argparse
from pathlib import Path

EXAMPLE = "rotorloop check turbine.toml"


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a parameter file")
    parser.add_argument("--json", action="store_true", help="print every value as it was read, defaults included")


def run(arguments: argparse.Namespace) -> None:
    import json

    from rotorloop.parameters.values import Parameters

    parameters = Parameters.load(arguments.file)
    print(json.dumps(dict(parameters)) if arguments.json else f"{arguments.file}: valid")
