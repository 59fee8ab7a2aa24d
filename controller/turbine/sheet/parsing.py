"""A data sheet's TOML, with each value checked by itself."""

import difflib
import re
import tomllib
from pathlib import Path
from typing import Any

from rotorloop import files
from rotorloop.files import InputError
from rotorloop.turbine.sheet.keys import KEYS, Sheet

LARGEST_FILE = 1 << 20
TABLE = "cp_table"
_NAMES = (TABLE, *KEYS)
_ASSIGNED = re.compile(r"""[\s\[]*["']?([^\s"'=.\]#]+)""")


def _hint(line: str) -> str:
    value = line.partition("=")[2].partition("#")[0].strip()[:200]
    if re.match(r"[-+]?[\d.]+,\d", value):
        return "; write a number with a decimal point, and with no comma in it"
    if re.match(r"[-+]?\d[\d.e+-]*\s*[a-z%°]", value, re.IGNORECASE) and not value[-1].isdigit():
        return "; write the number alone, in the unit that the key names"
    return "; write a path with / or in 'single quotes'" if "\\" in value else ""


def _load(path: Path, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause, _, place = str(error).partition(" (at ")
        lines = text.rstrip().split("\n")
        line = min(int(found[1]), len(lines)) if (found := re.match(r"line (\d+)", place)) else len(lines)
        raise InputError(f"{path}, line {line}: is not TOML: {cause}{_hint(lines[line - 1])}") from None


def _line_of(name: str, text: str) -> int:
    """tomllib keeps no places."""
    starts = (_ASSIGNED.match(line) for line in text.split("\n"))
    return next((n for n, start in enumerate(starts, 1) if start and start[1] == name), 1)


def _objection(name: str, value: object) -> str:
    """Say what is wrong with a key and its value, if anything is."""
    if isinstance(value, dict):
        return f"a data sheet has no sections such as [{name[:60]}]; is this a parameter file?"
    if name not in _NAMES:
        near = [known for known in _NAMES if known.startswith(name)] or difflib.get_close_matches(name[:60], _NAMES, 1)
        hint = f"did you mean {near[0]}?" if near else f"the keys are {', '.join(_NAMES)}"
        return f"unknown key {name[:60]!r}; {hint}"
    if name == TABLE:
        is_path = isinstance(value, str) and value.strip() and "\0" not in value
        return "" if is_path else f"{TABLE} needs a file's name in quotes"
    if name == "blades":
        return "" if value in (2, 3) else "blades must be 2 or 3"
    key = KEYS[name]
    if isinstance(value, bool) or not isinstance(value, int | float):
        return f"{name} needs a number, not {value!r:.60}"
    if not key.low <= value <= key.high:
        hint = "; it is a share, not a percentage" if name.endswith("efficiency") and value > 1 else ""
        return f"{name} needs a number from {key.low:g} to {key.high:g}, not {value!r:.60}{hint}"
    return ""


def read_sheet(path: Path) -> Sheet:
    text = files.decode(files.read_bytes(path, LARGEST_FILE))
    values: dict[str, Any] = {}
    lines: dict[str, int] = {}
    for spelled, value in _load(path, text).items():
        name, line = spelled.lower(), _line_of(spelled, text)
        if cause := (f"{name} comes twice" if name in values else _objection(name, value)):
            raise InputError(f"{path}, line {line}: {cause}")
        values[name], lines[name] = value, line
    if missing := [name for name in _NAMES if name not in values and (name == TABLE or KEYS[name].is_required)]:
        raise InputError(f"{path}: the data sheet lacks {', '.join(missing)}")
    table = path.parent / values.pop(TABLE).strip().replace("\\", "/")
    return Sheet(path=path, lines=lines, cp_table=table, **values)
