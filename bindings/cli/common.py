"""What several subcommands share: argument types, progress bars and reports."""

import argparse
import json
import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from rotorloop.files import InputError

if TYPE_CHECKING:
    from rotorloop.bindings.hosts.run import Run
    from rotorloop.parameters.schema import Value
    from rotorloop.parameters.values import Parameters
    from rotorloop.turbine.turbine import Turbine

BUILT_IN = "nrel5mw"
IDEAL_ACTUATOR = 50.0, 1.0  # the fastest that a parameter file can state; it lags by 6 ms


def warn(text: object) -> None:
    print(f"warning: {text}", file=sys.stderr)


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"needs a number{_marks(text)}, not {text!r}") from None


def _marks(text: str) -> str:
    return ", with a decimal point and no mark between thousands" * ("," in text or text.count(".") > 1)


def positive(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"needs a positive number{_marks(text)}, not {text!r}")
    return value


def percent(text: str) -> float:
    """A number under 1 may well be meant as a share, unless it has the sign."""
    value = positive(text.removesuffix("%"))
    if value < 1 and not text.endswith("%"):
        warn(f"{text} is taken as {text}%, not as {100 * value:g}%; write {text}% or {100 * value:g} to say which")
    return value


def actuator(text: str) -> tuple[float, float]:
    if text.strip().lower() == "ideal":
        return IDEAL_ACTUATOR
    if text.count(",") != 1 or "." not in text:  # 1,5 may well be meant as one and a half
        raise argparse.ArgumentTypeError(
            f"needs ideal, or HZ,DAMPING with a decimal point, such as 1,0.7, not {text!r}"
        )
    hertz, damping = map(positive, text.split(","))
    if not (0.05 <= hertz <= 50 and 0.1 <= damping <= 5):
        raise argparse.ArgumentTypeError(f"needs from 0.05 to 50 Hz and a damping from 0.1 to 5, not {text!r}")
    return hertz, damping


def add_run_options(parser: argparse.ArgumentParser, about_actuator: str) -> None:
    add = parser.add_argument
    add(
        "--set", action="append", default=[], metavar="section.key=value",
        help="change a value for this run only; nothing is retuned",
    )  # fmt: skip
    add("--library", type=Path, metavar="ANY.so", help="a DISCON library to run in place of the built-in one")
    add("--actuator", type=actuator, metavar="HZ,DAMPING|ideal", help=about_actuator)
    add("--plot", type=Path, metavar="FILE.png", help="also draw wind, speed, pitch, torque, power and loads")


def assignments(texts: Iterable[str]) -> dict[str, "Value"]:
    from rotorloop.parameters.values import read_assignment

    found: dict[str, Value] = {}
    for text in texts:
        try:
            found |= read_assignment(text)
        except InputError as error:
            raise InputError(f"--set {text}: {error}") from None
    return found


def load(file: Path) -> "Parameters":
    """Read a parameter file, and say what its edits will not do."""
    from rotorloop.parameters.values import Parameters
    from rotorloop.review import edits

    edits.warn(parameters := Parameters.load(file))
    return parameters


def controller_of(a: argparse.Namespace) -> "Parameters | Path":
    """Return the parameters with each --set, or else the input file of another --library."""
    from rotorloop.bindings.hosts import apart
    from rotorloop.bindings.hosts.builtin import HOSTS_KEYS, own_parameters

    if a.library and a.law:
        warn("--library holds its own laws, so --law only lets the parameter file be read")
    if not (own := own_parameters(a.file, bool(a.library))):
        if a.set:
            raise InputError(f"--set changes our parameter files only; edit a copy of {a.file}")
        return Path(a.file)
    if a.library and apart.is_foreign(a.library):
        warn(f"{a.file} is our parameter file, but {a.library} is not our library; give that one its own input")
    changes = assignments(a.set)
    for key in changes.keys() & HOSTS_KEYS:
        warn(f"--set {key} has no effect, since this command sets it to suit its host")
    try:
        return own.replace(changes) if changes else own
    except InputError as error:
        raise InputError(f"{a.file}, with --set: {error}") from None


def draw_run(a: argparse.Namespace, run: "Run", title: str) -> None:
    if a.plot:
        from rotorloop.bindings.reports import run_plots

        run_plots.draw_run(a.plot, title, run)
        print(f"Wrote {a.plot}", file=sys.stderr)


def add_openfast_version(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--openfast-version", type=int, choices=(4, 5), default=5, help="that is to read the file (default 5)"
    )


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
    if getattr(arguments, "uncompiled", False) and not arguments.law:
        warn("--uncompiled has no effect without --law")
    with ExitStack() as stack:
        for path in arguments.law:
            from rotorloop.bindings.library.adding import add_law

            with redirect_stdout(sys.stderr):
                stack.enter_context(add_law(path, compiled=not getattr(arguments, "uncompiled", False)))
        yield


def say_laws_unused(arguments: argparse.Namespace) -> None:
    if arguments.law:
        warn("a passive damper is designed without the controller, so --law has no effect")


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
            warn("that is the turbine as its files have it, without what was measured")
        return str(recorded)
    if recorded != BUILT_IN:
        why = f"was tuned for {recorded}, but does not say where that is" if recorded else "records no turbine"
        warn(f"{file} {why}, so the built-in NREL 5 MW is taken; see --turbine")
    return BUILT_IN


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
        warn(message)
