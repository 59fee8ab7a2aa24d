"""The `rotorloop` command. A subcommand's module declares its arguments, and imports the heavy parts when it runs."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from pkgutil import iter_modules
from typing import NoReturn

from rotorloop import files
from rotorloop.bindings import cli
from rotorloop.bindings.cli import common
from rotorloop.files import InputError

_MODULES = (
    import_module(f"{cli.__name__}.{found.name}") for found in iter_modules(cli.__path__) if found.name != "main"
)
COMMANDS = tuple(module for module in _MODULES if hasattr(module, "EXAMPLE"))


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def make_parser() -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    parser = Parser(
        prog="rotorloop", description="Tune, build and run a wind-turbine controller.",
        epilog="example:\n  rotorloop demo", formatter_class=layout,
    )  # fmt: skip
    parser.add_argument("--version", action="version", version=f"rotorloop {version('rotorloop')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in COMMANDS:
        command = commands.add_parser(
            module.__name__.rpartition(".")[2], help=module.__doc__, description=module.__doc__,
            epilog=f"example:\n  {module.EXAMPLE}", formatter_class=layout, allow_abbrev=False,
        )  # fmt: skip
        module.declare(command)
        common.add_laws(command)
        command.set_defaults(run=module.run)
    return parser


def _show_warning(message: Warning | str, *origin: object, **more: object) -> None:
    print(f"warning: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = make_parser().parse_args(argv)
    arguments.words = list(sys.argv[1:] if argv is None else argv)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and threads only wait for each other
    try:
        if (output := getattr(arguments, "output", None)) and output.is_dir():
            files.check_writable(output)
        with common.laws_added(arguments), warnings.catch_warnings():
            warnings.showwarning = _show_warning
            arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"rotorloop: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        print(f"rotorloop: {error.filename or 'the system says'}: {error.strerror}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
