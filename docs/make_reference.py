"""Write docs/reference.md from the declarations beside the kernels."""

import math
from itertools import groupby
from pathlib import Path

from rotorloop.bindings.interface.channels import CHANNELS
from rotorloop.blocks.declare import Vector
from rotorloop.notices import NOTICES, Severity
from rotorloop.parameters.schema import KEYS, SECTIONS, Key, spell

PAGE = Path(__file__).with_name("reference.md")


def row(key: Key) -> str:
    f = key.field
    allowed = ", ".join(f.choices) or ("true, false" if f.kind is bool else "")
    if math.isfinite(f.low):
        allowed = f"{f.low:g} to {f.high:g}"
    if f.kind is Vector:
        allowed += f"; one for each of `{'` by `'.join(f.like)}`" if f.like else f"; up to {f.capacity} values"
    default = "" if f.default is None else f"`{spell(f.default)}`"
    return f"| `{key.name.rpartition('.')[2]}` | {f.unit} | {allowed} | {default} | {f.doc} |"


def notice_lines() -> list[str]:
    """Notices that differ only in the part that they name share a row."""
    lines = ["", "## Notices", "", "`faulted`, on a rig and in the FMU, is 1 after a fault or a trip.", ""]
    lines += [
        "| Severity | Meaning |",
        "|---|---|",
        *(f"| {kind.name.lower()} | {kind.value.capitalize()} |" for kind in Severity),
    ]
    lines += ["", "| Bits | Severity | Text of the first | Remedy |", "|---|---|---|---|"]
    for (severity, remedy), group in groupby(NOTICES.items(), lambda item: (item[1].severity, item[1].remedy)):
        (first, notice), *others = group
        bits = f"{first} to {others[-1][0]}" if others else first
        lines.append(f"| {bits} | {severity.name.lower()} | {notice.text} | {remedy} |")
    return lines


def page() -> str:
    lines = [
        "# Parameters, log channels and notices",
        "",
        "`make reference` writes this page from the source. A key without a default is required while its section is",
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
    return "\n".join([*lines, *notice_lines()]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
