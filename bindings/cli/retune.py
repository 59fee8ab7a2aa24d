"""Tuning a tuned file again: the command at its head, then its edits, then what the user asks for now."""

import argparse
import os
import shlex
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from typing import NoReturn

from rotorloop import file_kinds, files
from rotorloop.bindings.cli import common
from rotorloop.files import InputError

Option = list[str]  # a flag and its values
_INPUTS = ("--from-rosco", "--open-loop", "--identified")
_OUTPUT = ("-o", "--output")
# A law is code, which no parameter file may name. The rest concerned that one run.
_NOT_REPEATED = (*_OUTPUT, "--law", "--plot", "--front", "--beside", "--cp-table", "--json")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"the command at its head cannot be read: {message}")

    def options(self, words: list[str]) -> Iterator[Option]:
        """Yield each flag with its values, and pass over the turbine."""
        waiting = list(words)
        while waiting:
            word = waiting.pop(0)
            flag, *given = (
                word.split("=", 1) if word.startswith("--") else filter(None, (word[:2], word[2:].lstrip("=")))
            )
            if action := self._option_string_actions.get(flag):
                count = action.nargs if isinstance(action.nargs, int) else 1
                yield [flag, *given, *(waiting.pop(0) for _ in range(count - len(given)))]


def _spelled(option: Option) -> list[str]:
    return ["=".join(option)] if len(option) == 2 and option[1].startswith("-") else option


def _folders(file: Path, deck: Path | str, old: argparse.Namespace) -> list[Path]:
    """Return where the command may have been given, as its own paths to the file and to the turbine show."""
    found: list[Path] = []
    for known, spelled in ((file.resolve(), old.output), (Path(deck), Path(old.deck))):
        if known.is_absolute() and not spelled.is_absolute() and ".." not in spelled.parts:
            found += known.parents[len(spelled.parts) - 1 :][:1]
    return [*found, file.resolve().parent, Path.cwd()]


def _found_again(option: Option, folders: list[Path]) -> Option:
    if option[0] not in _INPUTS:
        return option
    if not (path := next((folder / option[1] for folder in folders if (folder / option[1]).is_file()), None)):
        raise InputError(f"it was tuned with {shlex.join(option)}, which is not there; give {option[0]} again")
    return [option[0], _short(path)]


def _short(path: Path) -> str:
    return os.path.relpath(path) if path.is_relative_to(Path.cwd()) else str(path)


def _edits(file: Path, output: Path) -> dict[str, str]:
    """Return each value that was edited, as an assignment."""
    from rotorloop.parameters.schema import spell
    from rotorloop.parameters.values import Parameters, edited_keys

    if (keys := edited_keys(old := Parameters.load(file))) is not None:
        return {key: f"{key}={spell(old[key])}" for key in keys}
    if output.exists() and output.samefile(file):
        raise InputError(
            "it does not show which of its values were edited, so that they would be lost; give -o another file"
        )
    common.warn(f"{file} does not show which of its values were edited. If any were, hold them again with --set")
    return {}


def _merged(file: Path, now: argparse.Namespace, parser: _Parser, given_now: Collection[str]) -> list[str]:
    from rotorloop.parameters import reader, source
    from rotorloop.tuning.pitch import GAINS

    text = files.decode(files.read_bytes(file, reader.LARGEST_FILE))
    deck, words = source.find(text, file), source.command(text)
    if not words or not (isinstance(deck, Path) or deck == source.BUILT_IN):
        raise InputError("its head records no command and turbine; tune the turbine, and hold values with --set")
    if isinstance(deck, Path) and not deck.is_file():
        raise InputError(
            f"it was tuned for {deck}, which is not there. Its command was: rotorloop tune {shlex.join(words)}"
        )
    folders, new = _folders(file, deck, parser.parse_args(words)), list(parser.options(now.words[1:]))
    renewed = {flag for flag, *_ in new if flag != "--set"}
    kept = [_found_again(x, folders) for x in parser.options(words) if x[0] not in {*_NOT_REPEATED, *renewed}]
    edits = _edits(file, now.output)
    held = {key: x[1] for x in kept if x[0] == "--set" for key in common.assignments(x[1:])} | edits
    overruled = {*given_now, *(GAINS if now.speed_loop else ())}
    if carried := [key for key in edits if key not in overruled]:
        print(f"Holding the edits of {file}: {', '.join(carried)}", file=sys.stderr)
    if dropped := [key for key in edits if key in overruled]:
        common.warn(f"this command takes the place of the edits of {', '.join(dropped)}")
    has_gains = any(key in GAINS for key in (*edits, *given_now))
    options = [x for x in kept if x[0] not in ("--set", "--speed-loop" * has_gains)] + [
        ["--set", x] for key, x in held.items() if key not in overruled
    ]
    return [_short(deck) if isinstance(deck, Path) else deck, *(word for x in options + new for word in _spelled(x))]


def resolved(
    now: argparse.Namespace, declare: Callable[[argparse.ArgumentParser], None],
    flagged: Callable[[argparse.Namespace], Mapping[str, object]],
) -> argparse.Namespace:  # fmt: skip
    """Return the arguments, as they are unless they name a tuned file in the turbine's place."""
    if file_kinds.of(file := Path(now.deck)) != file_kinds.PARAMETERS:
        return now
    declare(parser := _Parser(allow_abbrev=False, add_help=False))
    common.add_laws(parser)
    given = [*flagged(now), *common.assignments(now.set)]
    try:
        whole = parser.parse_args(words := _merged(file, now, parser, given))
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(str(file)) else f"{file}: {error}") from None
    whole.words = ["tune", *words]
    print(f"Tuning again, with comments written anew: {shlex.join(['rotorloop', *whole.words])}", file=sys.stderr)
    return whole
