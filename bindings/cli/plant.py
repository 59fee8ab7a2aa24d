"""Play the turbine in real time, for a `rotorloop hil` that runs elsewhere."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from rotorloop.bindings.cli import common
from rotorloop.files import InputError

if TYPE_CHECKING:
    from rotorloop.bindings.hosts.run import Run

EXAMPLE = "rotorloop plant turbine.toml --connect 127.0.0.1:5860 --wind 16 --turbulence B --seconds 120"
SLOWEST, FASTEST, MOST_LOSS = 20, 1000, 90


def _spell(text: str) -> tuple[float, float]:
    if text.count(",") != 1:
        raise argparse.ArgumentTypeError(f"needs TIME,SECONDS, such as 20,5, not {text!r}")
    start, length = map(common.positive, text.split(","))
    return start, length


def declare_case(group: "argparse._ActionsContainer") -> None:
    add = group.add_argument
    add("--wind", type=common.positive, metavar="M_PER_S", help="mean speed at the hub (default 16)")
    add("--turbulence", metavar="CLASS", help="A+, A, B, C, or an intensity in percent; steady wind if left out")
    add("--seed", type=int, help="of the turbulence and of the losses (default 1)")
    common.add_turbine(group)
    add("--fault", action="append", default=[], metavar="KIND,WHERE,TIME,SIZE", help="as for `rotorloop simulate`")
    add("--lose", type=common.number, default=0.0, metavar="PERCENT", help="drop this share of the frames, each way")
    add("--silence", type=_spell, metavar="TIME,SECONDS", help="send nothing for a while, to try the watchdog")


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="the runner's parameter file, for the ratings and the actuator")
    add("--connect", required=True, metavar="ADDRESS:PORT", help="where the runner listens")
    add("--rate", type=common.positive, default=100.0, metavar="HZ", help="the runner's rate (default 100)")
    add("--seconds", type=common.positive, help="length of the run (default 60)")
    add("--lockstep", action="store_true", help="wait for each answer, not for the clock; the runner needs it too")
    declare_case(parser)
    common.add_json(parser)


def play(a: argparse.Namespace, host: str, port: int, at_end: Callable[[], object] = lambda: None) -> "Run":
    from rotorloop.bindings.rig import plant
    from rotorloop.parameters.values import Parameters

    if not SLOWEST <= a.rate <= FASTEST:
        raise InputError(f"the built-in plant needs a --rate from {SLOWEST} to {FASTEST} Hz, not {a.rate:g}")
    if not 0 <= a.lose <= MOST_LOSS:
        raise InputError(f"--lose must be from 0 to {MOST_LOSS} percent, not {a.lose:g}")
    if 0 < a.lose < 1:
        common.warn(f"--lose {a.lose:g} drops {a.lose:g}% of the frames, not {100 * a.lose:g}%")
    seconds, wind, seed = a.seconds or 60.0, a.wind or 16.0, 1 if a.seed is None else a.seed
    if a.silence and a.silence[0] >= seconds:
        raise InputError(f"--silence begins at {a.silence[0]:g} s, but the run ends at {seconds:g} s")
    with common.progress("running", seconds, "s") as show:
        return plant.play(
            Parameters.load(a.file), host, port, rate=a.rate, seconds=seconds, lockstep=a.lockstep, loss=a.lose / 100,
            progress=show, at_end=at_end, wind=wind, turbulence=a.turbulence, seed=seed, faults=a.fault,
            turbine=common.open_turbine(common.turbine_for(a.file, a.turbine)), silence=a.silence or (0, 0),
        )  # fmt: skip


def run(arguments: argparse.Namespace) -> None:
    host, _, port = arguments.connect.rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port[:6]) < 65536):
        raise InputError(f"--connect needs ADDRESS:PORT, such as 127.0.0.1:5860, not {arguments.connect!r}")
    common.report(play(arguments, host, int(port)), arguments.json)
