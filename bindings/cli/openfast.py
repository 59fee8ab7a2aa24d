"""Set up a copy of an OpenFAST deck for the library, run it, and report loads. The deck itself is left as it is."""

import argparse
import sys
from pathlib import Path

from rotorloop.bindings.cli import common

EXAMPLE = "rotorloop openfast NREL-5MW.fst turbine.toml --wind 16 --seconds 120"


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("deck", type=Path, metavar="DECK.fst", help="an OpenFAST main file")
    add("file", type=Path, metavar="FILE", help="the parameter file that was tuned for it")
    add("--out", type=Path, metavar="FOLDER", help="for the copy and its results (default: DECK-rotorloop, here)")
    add("--seconds", type=common.positive, help="length of the run, in place of the deck's TMax")
    add("--wind", type=common.positive, metavar="M_PER_S", help="a steady wind, in place of the deck's own")
    add("--executable", default="openfast", metavar="PROGRAM", help="OpenFAST itself (default: openfast on PATH)")
    common.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    from rotorloop.bindings.hosts import openfast
    from rotorloop.turbine.deck_file import DeckFile

    program = openfast.executable(arguments.executable)
    folder = arguments.out or Path(f"{arguments.deck.stem}-rotorloop")
    main = openfast.prepare(arguments.deck, arguments.file, folder, openfast.Case(arguments.seconds, arguments.wind))
    with common.progress("OpenFAST", DeckFile(main).number("TMax"), "s") as show:
        result = openfast.run(main, program, show)
    common.report(result, arguments.json)
    print(f"OpenFAST's output is {main.with_suffix('.outb')}", file=sys.stderr)
