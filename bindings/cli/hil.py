"""Run the controller at a fixed rate for a test rig, over UDP and Modbus TCP. The loop is native, with no Python."""

import argparse
import json
import os
import sys
from pathlib import Path

from rotorloop.bindings.cli import common, plant
from rotorloop.files import InputError

EXAMPLE = (
    "rotorloop hil turbine.toml --rate 100 --port 5860 --modbus 5020\n"
    "  rotorloop hil turbine.toml --plant --turbulence B --seconds 60"
)
_VALUES = ("rate", "bind", "port", "modbus", "watchdog", "priority", "cpu")
_FLAGS = ("low_word_first", "lockstep", "bare_timer", "json")


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a parameter file")
    add("--rate", type=common.positive, default=100.0, metavar="HZ", help="steps a second, 4 to 10000 (default 100)")
    add("--seconds", type=common.positive, help="end after this time (default: at Ctrl-C, or 60 with --plant)")
    add("--bind", default="127.0.0.1", metavar="ADDRESS", help="to listen on (default 127.0.0.1, this machine only)")
    add("--port", type=int, help="for UDP frames; 0 is any free one (default 5860)")
    add("--modbus", type=int, metavar="PORT", help="also serve Modbus TCP")
    add("--low-word-first", action="store_true", help="order of a float's two Modbus registers")
    add("--watchdog", type=common.positive, metavar="SECONDS", help="silence that feathers the rotor (default 0.5)")
    add("--priority", type=int, metavar="N", help="real-time priority, 1 to 99, or 0 for none (default 80)")
    add("--cpu", type=int, metavar="N", help="keep the loop on this processor, such as an isolated one")
    add("--lockstep", action="store_true", help="step once for each frame, not by the clock")
    add("--bare-timer", action="store_true", help="also time a loop without work, to compare the jitter with")
    common.add_json(parser)
    group = parser.add_argument_group("the built-in plant as the other end")
    group.add_argument("--plant", action="store_true", help="run it, and report its loads too")
    plant.declare_case(group)


def _with_plant(a: argparse.Namespace, options: list[str]) -> None:
    from rotorloop.bindings.rig.runner import Runner

    with Runner(a.file, options) as runner:
        result = plant.play(a, "127.0.0.1" if a.bind == "0.0.0.0" else a.bind, runner.port, runner.finish)
    print(runner.said, end="", file=sys.stderr)
    if a.json:
        print(json.dumps(json.loads(runner.report) | {"plant": result.figures}))
    else:
        print(runner.report)
        common.report(result, as_json=False)


def run(arguments: argparse.Namespace) -> None:
    from rotorloop.bindings.rig.runner import program

    given = vars(arguments)
    options = [f"--{name}={given[name]}" for name in _VALUES if given[name] is not None]
    options += [f"--{name.replace('_', '-')}" for name in _FLAGS if given[name]]
    if not arguments.plant and (arguments.turbulence or arguments.fault or arguments.lose or arguments.silence):
        raise InputError("--turbulence, --fault, --lose and --silence concern the built-in plant; add --plant")
    if not arguments.plant and (arguments.wind or arguments.seed is not None or arguments.turbine):
        common.warn("--wind, --seed and --turbine have no effect without --plant")
    if arguments.low_word_first and arguments.modbus is None:
        common.warn("--low-word-first has no effect without --modbus")
    common.load(arguments.file)
    common.build_library()
    if arguments.plant:
        _with_plant(arguments, options)
    else:
        options += [f"--seconds={arguments.seconds}"] if arguments.seconds else []
        os.execv(program(), ["rotorloop hil", *options, "--", arguments.file])
