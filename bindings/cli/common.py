"""What several subcommands share: argument types, progress bars and reports."""

import argparse
import json
import math
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from rotorloop.files import InputError

if TYPE_CHECKING:
    from rotorloop.bindings.hosts.run import Run
    from rotorloop.turbine.turbine import Turbine

BUILT_IN = "nrel5mw"


def positive(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(
            f"needs a positive number{', with a decimal point' * (',' in text)}, not {text!r}"
        )
    return value


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")


def add_laws(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--law", action="append", default=[], type=Path, metavar="FILE.py", help="add a control law of your own"
    )


def add_uncompiled(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--uncompiled", action="store_true", help="run each --law as plain Python, for a debugger")


@contextmanager
def laws_added(arguments: argparse.Namespace) -> Iterator[None]:
    with ExitStack() as stack:
        for path in arguments.law:
            from rotorloop.bindings.library.adding import add_law

            if output := getattr(arguments, "output", None):
                refuse_overwriting(output, path)
            with redirect_stdout(sys.stderr):
                stack.enter_context(add_law(path, compiled=not getattr(arguments, "uncompiled", False)))
        yield


def say_laws_unused(arguments: argparse.Namespace) -> None:
    if arguments.law:
        print("warning: a passive damper is designed without the controller, so --law has no effect", file=sys.stderr)


def open_turbine(deck: str) -> "Turbine":
    from rotorloop.turbine.turbine import Turbine, from_file

    return Turbine.nrel5mw() if deck.lower() == BUILT_IN else from_file(deck)


def add_turbine(group: "argparse._ActionsContainer") -> None:
    group.add_argument(
        "--turbine", metavar="DECK.fst",
        help=f"a deck, windIO file or data sheet, or {BUILT_IN} (default: what FILE records, or else {BUILT_IN})",
    )  # fmt: skip


def turbine_for(file: Path, named: str | None) -> str:
    """Return the turbine that the user names, or else that which the parameter file was tuned for, and say so."""
    from rotorloop.parameters import source

    if named:
        return named
    recorded = source.read(file)
    if isinstance(recorded, Path):
        if not recorded.is_file():
            raise InputError(f"{file}: was tuned for {recorded}, which is not there; name the turbine with --turbine")
        print(f"Taking the turbine that {file} was tuned for: {recorded}", file=sys.stderr)
        if source.was_measured(file):
            print("warning: that is the turbine as its files have it, without what was measured", file=sys.stderr)
        return str(recorded)
    if recorded != BUILT_IN:
        why = f"was tuned for {recorded}, but does not say where that is" if recorded else "records no turbine"
        print(f"warning: {file} {why}, so the built-in NREL 5 MW is taken; see --turbine", file=sys.stderr)
    return BUILT_IN


def plot_beside(output: Path) -> Path:
    return output.with_name(f"{output.stem}{'-plot' * (output.suffix.lower() == '.png')}.png")


def refuse_overwriting(output: Path, *inputs: str | Path) -> None:
    if any(output.resolve() == Path(path).resolve() for path in inputs):
        raise InputError(f"{output}: is an input of this command; choose another output file")


@contextmanager
def progress(title: str, total: float, unit: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes how much is done. The bar shows on a terminal only."""
    from tqdm import tqdm

    with tqdm(total=round(total), desc=title, unit=unit, leave=False, disable=None) as bar:

        def show(done: float) -> None:
            bar.update(min(round(done), bar.total or 0) - bar.n)

        yield show


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Keep what a foreign library or a law prints out of the figures."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


def build_library() -> Path:
    """Return the cached library, with a progress bar while it is first compiled."""
    from rotorloop.bindings import library

    if library.cache_path().exists():
        return library.cache_path()
    with progress("compiling, once", library.STAGES, "stage") as show:
        return library.cached(show)


def print_table(columns: Mapping[str, Mapping[str, float]]) -> None:
    from rotorloop.simulation.figures import UNITS

    print(f"{'':<20}{'':<7}" + "".join(f"{title:>18}" for title in columns))
    for name, unit in UNITS.items():
        if any(column.get(name) for column in columns.values()):
            cells = (
                f"{column[name]:>18.{5 if column[name] < 1e5 else 7}g}" if name in column else " " * 18
                for column in columns.values()
            )
            print(f"{name:<20}{unit:<7}" + "".join(cells))


def report(run: "Run", as_json: bool) -> None:
    if as_json:
        print(json.dumps({**run.figures, "messages": run.messages}))
        return
    print_table({"value": run.figures})
    for message in run.messages:
        print(f"warning: {message}", file=sys.stderr)
