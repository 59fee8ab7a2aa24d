"""Derive every gain from an OpenFAST deck, and write a commented parameter file."""

import argparse
import json
import sys
from pathlib import Path

from rotorloop.bindings.cli import common
from rotorloop.files import InputError

EXAMPLE = (
    "rotorloop tune IEA-15.fst --rated-power 15e6 --rated-speed 7.56 --set actuator.max_rate_deg_s=4 -o iea15.toml"
)


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("deck", metavar="DECK.fst", help=f"an OpenFAST main file, or {common.BUILT_IN}, which needs no ratings")
    add("--rated-power", type=common.positive, metavar="WATTS", help="rated electrical power")
    add("--rated-speed", type=common.positive, metavar="RPM", help="rated rotor speed")
    add("--cut-in", type=common.positive, metavar="M_PER_S", help="mean wind to start at (assumed: 3)")
    add("--cut-out", type=common.positive, metavar="M_PER_S", help="highest mean wind to run in (assumed: 25)")
    add("--from-rosco", type=Path, metavar="DISCON.IN", help="carry over this ROSCO tuning, ratings included")
    add("--open-loop", type=Path, metavar="CSV", help="time series to play in place of the loops' demands")
    add("--identified", type=Path, metavar="MODEL.json", help="tune for what `rotorloop identify` measured")
    add("--set", action="append", default=[], metavar="section.key=value", help="hold a value, and tune around it")
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="the parameter file to write")
    common.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    from rotorloop.bindings.formats import open_loop_file
    from rotorloop.bindings.rosco.conversion import Conversion
    from rotorloop.identification import model_file
    from rotorloop.parameters.values import read_assignment
    from rotorloop.tuning import identified, tuner

    common.refuse_overwriting(arguments.output, arguments.deck)
    ratings = {"turbine.rated_power": arguments.rated_power, "turbine.rated_speed_rpm": arguments.rated_speed}
    settings: dict[str, object] = {}
    left_out: list[str] = []
    if arguments.from_rosco:
        common.refuse_overwriting(arguments.output, arguments.from_rosco)
        converted = Conversion(arguments.from_rosco)
        settings, left_out = converted.settings, converted.left_out
    if arguments.open_loop:
        common.refuse_overwriting(arguments.output, arguments.open_loop)
        settings = {name: value for name, value in settings.items() if not name.startswith("open_loop.")}
        settings |= open_loop_file.read(arguments.open_loop)
    winds = {"supervisor.cut_in_wind": arguments.cut_in, "supervisor.cut_out_wind": arguments.cut_out}
    settings |= {name: value for name, value in (ratings | winds).items() if value is not None}
    for text in arguments.set:
        try:
            settings |= read_assignment(text)
        except InputError as error:
            raise InputError(f"--set {text}: {error}") from None
    turbine = common.open_turbine(arguments.deck)
    if turbine.rated_power is None and not ratings.keys() <= settings.keys():
        raise InputError(f"{arguments.deck}: a deck holds no ratings; give --rated-power WATTS and --rated-speed RPM")

    correction = None
    if arguments.identified:
        common.refuse_overwriting(arguments.output, arguments.identified)
        correction = identified.correct(turbine, settings, model_file.load(arguments.identified))
        turbine, settings = correction.turbine, correction.settings

    with common.progress("tuning", len(tuner.stages()), "loop") as show:
        design = tuner.design(turbine, settings, show)
    design.remarks += [f"Not carried over from ROSCO: {text}" for text in left_out]
    margins = tuner.least_margins(design)
    if correction:
        correction.finish(design)
    parameters, warnings = tuner.parameters_of(turbine, design, margins), tuner.warnings(design, margins)
    parameters.save(arguments.output)
    if arguments.json:
        loops = {name: {"modulus_margin": round(m, 3), "wind": round(wind, 1)} for name, (m, wind) in margins.items()}
        print(json.dumps({"file": str(arguments.output), "loops": loops, "warnings": warnings, "left_out": left_out}))
    else:
        print(*parameters.notes[: len(parameters.notes) - len(warnings)], f"Wrote {arguments.output}", sep="\n")
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
