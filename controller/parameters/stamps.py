"""The comment in which a tuned file keeps a short hash of each value, so that later edits can be told from tuning.

A key at its default has none. So a key that a later release adds is not taken for an edit, and a deleted one is.
"""

import base64
import hashlib
import re
import textwrap
from collections.abc import Mapping

from rotorloop.parameters.schema import KEYS, Value, spell

TITLE = "# By these hashes of the tuned values, `check` and `tune` know what has been edited since."
Stamps = dict[str, str]  # the hash of each value, by that of its key
_BLOCK = re.compile(rf"^{re.escape(TITLE)}[ \t]*\n((?:#: [\w-]*[ \t]*\n)+)", re.MULTILINE | re.ASCII)


def _hash(text: str) -> str:
    return base64.urlsafe_b64encode(hashlib.blake2s(text.encode(), digest_size=3).digest()).decode()


def _stamp(name: str, value: Value) -> str | None:
    default = KEYS[name].field.default
    return None if default is not None and spell(value) == spell(default) else _hash(spell(value))


def of(values: Mapping[str, Value]) -> Stamps:
    return {_hash(name): stamp for name, value in values.items() if (stamp := _stamp(name, value))}


def edited(values: Mapping[str, Value], tuned: Stamps) -> list[str]:
    return [name for name, value in values.items() if name in KEYS and _stamp(name, value) != tuned.get(_hash(name))]


def lines(tuned: Stamps) -> list[str]:
    joined = "".join(name + value for name, value in tuned.items())
    return [TITLE, *(f"#: {row}" for row in textwrap.wrap(joined, 112, break_on_hyphens=False))]


def find(text: str) -> Stamps | None:
    joined = "".join(found[1].replace("#:", "").split()) if (found := _BLOCK.search(text)) else ""
    if not joined or len(joined) % 8:
        return None
    return {joined[i : i + 4]: joined[i + 4 : i + 8] for i in range(0, len(joined), 8)}
