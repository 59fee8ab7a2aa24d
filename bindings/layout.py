"""The generated headers, which tell the C shim the layout of the records."""

import json
import math

from rotorloop import notices, records
from rotorloop.bindings import avrswap
from rotorloop.bindings.channels import CHANNELS
from rotorloop.blocks.declare import dtype_of, leaves
from rotorloop.parameters import schema
from rotorloop.records import State


def _macro(name: str, rows: list[str]) -> str:
    return " \\\n    ".join([f"#define {name}", *rows]) + "\n"


def _symbol(name: str) -> str:
    return name.upper().replace(".", "_")


def headers() -> dict[str, bytes]:
    """`RL_AT_FARM_POWER` is the offset of the state's `farm.power`, and `RL_KEY_AT_ESC_ENABLED` that of a key."""
    members = {name: (offset, math.prod(f.shape)) for name, offset, f in leaves(State)}
    numbers = {
        "STATE_SIZE": dtype_of(State).itemsize,
        "CHANNEL_COUNT": len(CHANNELS),
        "ALL_RECORDS": avrswap.ALL_RECORDS,
        "SHORTEST_STEP": records.SHORTEST_STEP,
        "LONGEST_STEP": records.LONGEST_STEP,
        **{f"AT_{_symbol(name)}": offset for name, (offset, _) in members.items()},
        **{f"KEY_AT_{_symbol(name)}": key.offset for name, key in schema.KEYS.items()},
    }
    channels = [
        f"""X("{c.name}", "{c.unit}", "{c.name}:{c.unit.replace(" ", "-")};", {c.whole:d}, {c.offset})"""
        for c in CHANNELS
    ]
    layout = (
        "".join(f"#define RL_{name} {value}\n" for name, value in numbers.items())
        + _macro("RL_STATE_TABLE", [f'{{"{name}", {offset}, {words}}},' for name, (offset, words) in members.items()])
        + _macro("RL_NOTICE_TABLE", [f"[{bit}] = {json.dumps(text)}," for bit, text in enumerate(notices.TEXTS)])
        + _macro("RL_CHANNEL_TABLE(X)", channels)
    )
    return {"schema.h": schema.c_header().encode(), "layout.h": layout.encode()}
