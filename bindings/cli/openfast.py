"""Set up a copy of an OpenFAST deck for a library, run it, and report loads. The deck itself is left as it is."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from rotorloop.bindings.cli import common, outputs
from rotorloop.files import InputError

if TYPE_CHECKING:
    from rotorloop.bindings.hosts.openfast import Case

EXAMPLE = (
    "rotorloop openfast NREL-5MW.fst turbine.toml --wind 16 --turbulence B --seconds 120 --plot run.png\n"
    "  rotorloop openfast NREL-5MW.fst DISCON.IN --library libdiscon.so --wind 16 --seconds 120"
)


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("deck", type=Path, metavar="DECK.fst", help="an OpenFAST main file")
    add("file", type=Path, metavar="FILE", help="the parameter file that was tuned for it, or that of --library")
    add("--out", type=Path, metavar="FOLDER", help="for the copy and its results (default: DECK-rotorloop, here)")
    add("--seconds", type=common.positive, help="length of the run, in place of the deck's TMax")
    add("--wind", type=common.positive, metavar="M_PER_S", help="mean speed at the hub, in place of the deck's wind")
    add("--turbulence", metavar="CLASS", help="of that wind, by TurbSim: A+, A, B, C, or an intensity in percent")
    add("--seed", type=int, help="of the turbulence (default 1)")
    common.add_run_options(parser, "for --library: a pitch actuator to put behind it (default: the deck's, or ideal)")
    add("--executable", default="openfast", metavar="PROGRAM", help="OpenFAST itself (default: openfast on PATH)")
    common.add_json(parser)


def _check(a: argparse.Namespace) -> None:
    if a.turbulence and not a.wind:
        raise InputError("--turbulence needs the mean wind; give --wind too")
    if a.wind and not 1 <= a.wind <= 60:
        raise InputError(f"the wind must be from 1 to 60 m/s, not {a.wind:g}")
    if a.seed is not None and not (a.turbulence and 0 <= a.seed < 2**31):
        raise InputError(f"--seed needs --turbulence, and must be from 0 to {2**31 - 1}")
    if a.actuator and not a.library:
        raise InputError(
            "--actuator is for --library. Ours runs behind the deck's actuator or else the file's, "
            "which --set actuator.frequency_hz=HZ changes"
        )


def _case(a: argparse.Namespace, program: str, folder: Path) -> "Case":
    from rotorloop.bindings.hosts import openfast

    case = openfast.Case(a.seconds, a.wind)
    if not a.turbulence:
        return case
    with common.progress("TurbSim", 1, "field"):
        return openfast.with_turbulence(case, a.deck, a.turbulence, 1 if a.seed is None else a.seed, program, folder)


def run(arguments: argparse.Namespace) -> None:
    from rotorloop.bindings.hosts import deck_copy, deck_wake, openfast
    from rotorloop.bindings.hosts.builtin import judged
    from rotorloop.bindings.hosts.run_folder import RunFolder
    from rotorloop.parameters.values import Parameters
    from rotorloop.turbine.deck_file import DeckFile

    a, program = arguments, openfast.executable(arguments.executable)
    _check(a)
    if a.library and not a.library.is_file():
        raise InputError(f"{a.library}: cannot be read: no such file")
    outputs.claim([(a.plot, outputs.PICTURE)], a.deck, a.file, a.library)
    own = controller if isinstance(controller := common.controller_of(a), Parameters) else None
    openfast.check_fit(a.deck, controller, str(a.file))
    if a.turbulence or not a.wind:
        deck_wake.warn_of_step(a.deck)
    if not a.library:
        common.build_library()
    folder = a.out or Path(f"{a.deck.stem}-rotorloop")
    with RunFolder(folder, [a.file, *deck_copy.dependencies(a.deck)]) as place:
        case = _case(a, program, place.scratch)
        if a.library:
            main = openfast.prepare_foreign(a.deck, controller, a.library, a.actuator, place.scratch, case)
        else:
            main = openfast.prepare(a.deck, controller, place.scratch, case)
        place.start([main.with_suffix(".outb"), main.with_suffix(".log")])
        with common.progress("OpenFAST", DeckFile(main).number("TMax"), "s") as show:
            result = judged(openfast.run(main, program, show, a.library), own)
    common.draw_run(a, result, f"{a.file.name} in OpenFAST, on {a.deck.name}")
    common.report(result, a.json)
    print(f"OpenFAST's output is {place.final(main).with_suffix('.outb')}", file=sys.stderr)
