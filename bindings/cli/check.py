"""Validate a parameter file, with the very reader that the library uses, and say what its edits will not do."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from rotorloop.bindings.cli import common
from rotorloop.files import InputError

if TYPE_CHECKING:
    from rotorloop.parameters.values import Parameters

EXAMPLE = "rotorloop check turbine.toml"
SLACK = 0.03  # by which a margin may fall short of its goal unremarked


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a parameter file")
    parser.add_argument("--json", action="store_true", help="print every value as it was read, defaults included")


def _warn_of_margins(file: Path, parameters: "Parameters") -> None:
    """Those at the head of the file are of the values as they were tuned."""
    from rotorloop.parameters import source
    from rotorloop.review import stated_margins
    from rotorloop.review.as_filed import AsFiled
    from rotorloop.turbine.hydrostatic import as_driven
    from rotorloop.turbine.turbine import machine_of

    recorded = source.read(file)
    if source.was_measured(file) or not (
        recorded.is_file() if isinstance(recorded, Path) else recorded == source.BUILT_IN
    ):
        common.warn(f"{file}: the margins at its head are from before its edits; `rotorloop analyze` gives them anew")
        return
    try:
        turbine = as_driven(common.open_turbine(str(recorded)), parameters["hydrostatic.enabled"])
        margins = stated_margins.least(AsFiled(machine_of(turbine), parameters, parameters["actuator.longest_step"]))
    except InputError as error:
        common.warn(f"{file}: its margins cannot be found: {error}")
        return
    if unstable := [wind for margin, wind in margins.values() if margin == 0]:
        common.warn(
            f"{file}: as edited, it is UNSTABLE on the linear model at {min(unstable):.1f} m/s; see `rotorloop analyze`"
        )
        return
    for name, (margin, wind) in margins.items():
        if margin < (goal := parameters["tuning.modulus_margin"]) - SLACK:
            common.warn(f"{file}: the {name} loop's margin is {margin:.2f} at {wind:.1f} m/s, short of {goal:g}")


def run(arguments: argparse.Namespace) -> None:
    import json

    from rotorloop.parameters.values import edited_keys

    parameters = common.load(arguments.file)
    if edited := edited_keys(parameters):
        print(f"Edited since it was tuned: {', '.join(edited)}", file=sys.stderr)
        _warn_of_margins(arguments.file, parameters)
    print(json.dumps(dict(parameters)) if arguments.json else f"{arguments.file}: valid")
