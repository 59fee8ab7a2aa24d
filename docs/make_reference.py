"""Write the pages, and the part of rotorloop.h, that follow from declarations in the source."""

import argparse
import math
from itertools import groupby
from pathlib import Path

from rotorloop.bindings.cli.main import COMMANDS, make_parser
from rotorloop.bindings.interface.channels import CHANNELS
from rotorloop.bindings.library.headers import with_structures
from rotorloop.blocks.declare import Vector, members
from rotorloop.law import Additions, Conditions, Measurements
from rotorloop.notices import FOR_EACH_LAW, MOST_LAWS, NOTICES, Severity
from rotorloop.parameters.schema import KEYS, SECTIONS, Key, spell

DOCS = Path(__file__).parent
WRITTEN = "`make reference` writes this page from the source."
REST = "<!-- `make reference` writes the rest of this page from the source. -->"


def row(key: Key) -> str:
    f = key.field
    allowed = ", ".join(f.choices) or ("true, false" if f.kind is bool else "")
    if math.isfinite(f.low):
        allowed = f"{f.low:g} to {f.high:g}"
    if f.kind is Vector:
        allowed += f"; one for each of `{'` by `'.join(f.like)}`" if f.like else f"; up to {f.capacity} values"
    default = "" if f.default is None else f"`{spell(f.default)}`"
    return f"| `{key.name.rpartition('.')[2]}` | {f.unit} | {allowed} | {default} | {f.doc} |"


def warnings() -> list[str]:
    """Notices that differ only in the part that they name share a row."""
    lines = ["# Warnings and their remedies", "", f"{WRITTEN} Each notice reaches the host once."]
    lines += ["`faulted`, on a rig and in the FMU, is 1 after a fault or a trip.", ""]
    lines += ["| Severity | Meaning |", "|---|---|"]
    lines += [f"| {kind.name.lower()} | {kind.value.capitalize()} |" for kind in Severity]
    lines += ["", "| Bits | Severity | Text of the first | Remedy |", "|---|---|---|---|"]
    every = NOTICES | {first + i: notice for first, notice in FOR_EACH_LAW.items() for i in range(MOST_LAWS)}
    for (severity, remedy), group in groupby(every.items(), lambda item: (item[1].severity, item[1].remedy)):
        (first, notice), *others = group
        bits = f"{first} to {others[-1][0]}" if others else first
        lines.append(f"| {bits} | {severity.name.lower()} | {notice.text.format(name='NAME')} | {remedy} |")
    return lines


def argument(action: argparse.Action) -> str:
    value = action.metavar or (", ".join(map(str, action.choices)) if action.choices else action.dest.upper())
    words = [", ".join(action.option_strings), str(value) if action.nargs != 0 else ""]
    return f"| `{' '.join(filter(None, words))}` | {(action.help or '').replace('%%', '%')} |"


def commands() -> list[str]:
    parsers = make_parser()._subparsers._group_actions[0].choices
    lines = ["# Commands", "", f"{WRITTEN} Every command also takes `--help`, and `--law FILE.py` to add"]
    lines += ["[a law of your own](laws.md). Bad input ends it with status 2 and one message."]
    for module in COMMANDS:
        name = module.__name__.rpartition(".")[2]
        example = module.EXAMPLE.partition("\n\n")[0].replace("\n  ", "\n")
        lines += [
            "",
            f"## {name}",
            "",
            module.__doc__,
            "",
            "```",
            example,
            "```",
            "",
            "| Argument | Meaning |",
            "|---|---|",
        ]
        lines += [argument(action) for action in parsers[name]._actions if action.dest not in ("help", "law")]
    return lines


def laws() -> list[str]:
    lines = [(DOCS / "laws.md").read_text(encoding="utf-8").partition(REST)[0] + REST]
    for record, name in ((Measurements, "m"), (Conditions, "now"), (Additions, "add")):
        lines += ["", f"## {record.__name__}", "", "| Member | Unit | Meaning |", "|---|---|---|"]
        for member, f in members(record).items():
            lines += [f"| `{name}.{member}{'[0..2]' if f.shape else ''}` | {f.unit} | {f.doc} |"] if f.doc else []
    return lines


def reference() -> list[str]:
    lines = [
        "# Parameters and log channels",
        "",
        f"{WRITTEN} A key without a default is required while its section is",
        "on. A default is what the library takes for a missing key; `rotorloop tune` may choose another value.",
    ]
    for section, declared in SECTIONS.items():
        lines += ["", f"## [{section}]", "", declared.__doc__ or "", "", "| Key | Unit | Range | Default | Meaning |"]
        lines += ["|---" * 5 + "|", *(row(key) for key in KEYS.values() if key.section == section)]
    lines += ["", "## Log channels", "", "| Channel | Unit | Meaning |", "|---|---|---|"]
    groups: dict[tuple[str, str], list[str]] = {}
    for channel in CHANNELS:
        groups.setdefault((channel.unit, channel.doc), []).append(f"`{channel.name}`")
    lines += [f"| {', '.join(names)} | {unit} | {doc} |" for (unit, doc), names in groups.items()]
    return lines


def texts() -> dict[Path, str]:
    header = DOCS.parent / "c_shim/rotorloop.h"
    pages = {DOCS / f"{page.__name__}.md": "\n".join(page()) + "\n" for page in (reference, warnings, commands, laws)}
    return pages | {header: with_structures(header.read_text(encoding="utf-8"))}


if __name__ == "__main__":
    for path, text in texts().items():
        path.write_text(text, encoding="utf-8")
