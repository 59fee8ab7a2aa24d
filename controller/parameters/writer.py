"""Writing values as a commented parameter file."""

import textwrap
from collections.abc import Mapping, Sequence

from rotorloop.files import InputError
from rotorloop.parameters.schema import KEYS, SECTIONS, Key, Value, spell

WIDTH = 120
UNBROKEN = ("Turbine: ", "Command: ")  # notes that are read or pasted as one line


def _comment(text: str) -> list[str]:
    printable = "".join(c if c.isprintable() else " " for c in text)
    if text.startswith(UNBROKEN):
        return [f"# {printable}"]
    return [f"# {line}" for line in textwrap.wrap(printable, WIDTH - 2, drop_whitespace=True)] or ["#"]


def meaning(key: Key) -> str:
    f = key.field
    return f.doc + (f" [{f.unit}]" if f.unit else "") + (f": {' or '.join(f.choices)}" if f.choices else "")


def _assignment(key: Key, value: Value) -> list[str]:
    name, text = key.name.rpartition(".")[2], spell(value)
    if len(line := f"{name} = {text}".ljust(36) + f"  # {meaning(key)}") <= WIDTH:
        return [line]
    if len(line := f"{name} = {text}") <= WIDTH:
        return [*_comment(meaning(key)), line]
    if isinstance(value, str):
        text = spell(value.split())
    rows = textwrap.wrap(text[1:-1] + ",", WIDTH - 4, break_on_hyphens=False, break_long_words=False)
    return [*_comment(meaning(key)), f"{name} = [", *(f"    {row}" for row in rows), "]"]


def render(values: Mapping[str, Value], notes: Sequence[str], tail: Sequence[str] = ()) -> str:
    """The lines of `tail` go ahead of the last section."""
    for name in values.keys() - KEYS.keys():
        if values.get(f"{name.partition('.')[0]}.enabled"):
            raise InputError(f"these parameters hold {name}, which no law that is added has. Add that law again")
    lines = _comment("rotorloop parameters. Units are SI unless a key's name ends in another.")
    for note in notes:
        lines += _comment(note)
    section = ""
    for key in (key for name, key in KEYS.items() if name in values):
        if key.section != section:
            section = key.section
            lines += ["", *tail] if tail and section == "end" else []
            lines += ["", f"[{section}]", *_comment(SECTIONS[section].__doc__ or "")]
        lines += _assignment(key, values[key.name])
    return "\n".join(lines) + "\n"
