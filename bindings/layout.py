"""The generated headers, which tell the C shim the layout of the records."""

import json
import math

from rotorloop import notices, records
from rotorloop.bindings import avrswap, signals
from rotorloop.bindings.channels import CHANNELS
from rotorloop.blocks.declare import dtype_of, leaves
from rotorloop.parameters import schema
from rotorloop.records import State
from rotorloop.supervisor import Mode

# The records beyond 84 that the kernels read if a key is set, as the first one's number and their count.
OPTIONAL_RECORDS = (
    ("cables.enabled", avrswap.ARRAY_SIZE + 1, 1),
    ("structural.enabled", avrswap.ARRAY_SIZE + 1, 1),
)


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
        "FAULT_NOTICES": f"{notices.FAULTS:#x}ull",
        "SHUTDOWN": Mode.SHUTDOWN.value,
        "SHORTEST_STEP": records.SHORTEST_STEP,
        "LONGEST_STEP": records.LONGEST_STEP,
        **{f"AT_{_symbol(name)}": offset for name, (offset, _) in members.items()},
        **{f"KEY_AT_{_symbol(name)}": key.offset for name, key in schema.KEYS.items()},
    }
    channels = [
        f"""X("{c.name}", "{c.unit}", "{c.name}:{c.unit.replace(" ", "-")};", {c.whole:d}, {c.offset})"""
        for c in CHANNELS
    ]
    optional = [f"{{{schema.KEYS[key].offset}, {first}, {count}}}," for key, first, count in OPTIONAL_RECORDS]
    layout = (
        "".join(f"#define RL_{name} {value}\n" for name, value in numbers.items())
        + _macro("RL_STATE_TABLE", [f'{{"{name}", {offset}, {words}}},' for name, (offset, words) in members.items()])
        + _macro("RL_NOTICE_TABLE", [f"[{bit}] = {json.dumps(text)}," for bit, text in enumerate(notices.TEXTS)])
        + _macro("RL_CHANNEL_TABLE(X)", channels)
        + _macro("RL_MEASURED_RECORDS", [f"{signal.record}," for signal in signals.MEASUREMENTS])
        + _macro("RL_OPTIONAL_RECORD_TABLE", optional)
    )
    return {"schema.h": schema.c_header().encode(), "layout.h": layout.encode()}
