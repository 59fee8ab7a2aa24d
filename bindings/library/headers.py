"""The generated headers, which tell the C shim the layout of the records."""

import json
import math
import re
from collections.abc import Mapping

from rotorloop import notices, records
from rotorloop.bindings.interface import avrswap, signals
from rotorloop.bindings.interface.channels import CHANNELS
from rotorloop.bindings.library import usual
from rotorloop.blocks.declare import leaves
from rotorloop.law_files import added
from rotorloop.loops import farm, setpoints
from rotorloop.observers import lidar
from rotorloop.parameters import log_columns, schema
from rotorloop.records import State
from rotorloop.supervisor import Mode

# The records beyond 84 that the kernels read if a key is set: the first one's number, or its key, and their count.
OPTIONAL_RECORDS: tuple[tuple[str, int | str, int], ...] = (
    ("faults.spare_moment_record", "faults.spare_moment_record", 3),
    ("hydrostatic.enabled", "hydrostatic.pressure_record", 1),
    *((f"{section}.enabled", avrswap.ARRAY_SIZE + 1, 1) for section in ("cables", "structural", "lidar")),
    ("lidar.enabled", avrswap.LIDAR_TYPE + 1, 4 + avrswap.LIDAR_ROOM + lidar.POINTS),
)


def _macro(name: str, rows: list[str]) -> str:
    return " \\\n    ".join([f"#define {name}", *rows]) + "\n"


def _symbol(name: str) -> str:
    return name.upper().replace(".", "_")


def _demand_rows(members: Mapping[str, tuple[int, int]]) -> list[str]:
    return [
        f"{{{signal.record}, {members[signal.state][0] + 8 * i if signal.state else 0}}},"
        for group in signals.by_member(signals.DEMANDS).values()
        for i, signal in enumerate(group)
    ]


def headers() -> dict[str, bytes]:
    """`RL_AT_FARM_POWER` is the offset of the state's `farm.power`, and `RL_KEY_AT_ESC_ENABLED` that of a key."""
    members = {name: (offset, math.prod(f.shape)) for name, offset, f in added.state_leaves()}
    laws, places = [law.name for law in added.LAWS], list(schema.KEYS)
    numbers = {
        "STATE_SIZE": added.state_size(added.LAWS),
        "CHANNEL_COUNT": len(CHANNELS),
        "ALL_RECORDS": avrswap.ALL_RECORDS,
        "NOTICE_WORDS": notices.WORDS,
        "FAULT_NOTICES": ", ".join(f"{word:#x}ull" for word in notices.FAULTS),
        "STOP_EMERGENCY": farm.EMERGENCY,
        "EMERGENCY_CODE": signals.EMERGENCY,
        "PLATFORM_YAW_RECORD": avrswap.PLATFORM_YAW + 1,
        "LOST_NOTICES": notices.LOST,
        "LAW_UNSET": notices.LAW_UNSET,
        "LAW_SWITCHES": ", ".join([*(str(places.index(f"{name}.enabled")) for name in laws), "0"]),
        "SHUTDOWN": Mode.SHUTDOWN.value,
        "MOST_SPEED": setpoints.MOST_SPEED,
        "MOST_POWER": setpoints.MOST_POWER,
        "SHORTEST_STEP": records.SHORTEST_STEP,
        "LONGEST_STEP": records.LONGEST_STEP,
        **{f"AT_{_symbol(name)}": offset for name, offset, _ in leaves(State)},
        **{f"KEY_AT_{_symbol(name)}": key.offset for name, key in schema.KEYS.items() if key.section not in laws},
    }
    channels = [
        f"""X("{c.name}", "{c.unit}", "{c.name}:{c.unit.replace(" ", "-")};", {c.whole:d}, {c.offset})"""
        for c in CHANNELS
    ]
    optional = [
        f"{{{schema.KEYS[key].offset}, {f'0, {schema.KEYS[at].offset}' if isinstance(at, str) else f'{at}, 0'}, {n}}},"
        for key, at, n in OPTIONAL_RECORDS
    ]
    columns = [
        f'{{"{c.name}", "{c.unit}", "{c.group}", {c.record}, {c.whole:d}, {c.offset}, {c.scale!r}}},'
        for c in log_columns.columns()
    ]
    texts = [f"[{bit}] = {json.dumps(text)}," for bit, text in notices.texts_with(laws).items()]
    layout = (
        "".join(f"#define RL_{name} {value}\n" for name, value in numbers.items())
        + _macro("RL_STATE_TABLE", [f'{{"{name}", {offset}, {words}}},' for name, (offset, words) in members.items()])
        + _macro("RL_NOTICE_TABLE", texts)
        + _macro("RL_CHANNEL_TABLE(X)", channels)
        + _macro("RL_LOG_COLUMN_TABLE", columns)
        + _macro("RL_MEASURED_RECORDS", [f"{signal.record}," for signal in signals.MEASUREMENTS])
        + _macro("RL_DEMAND_TABLE", _demand_rows(members))
        + _macro("RL_OPTIONAL_RECORD_TABLE", optional)
        + _macro("RL_USUAL_TABLE", [f"{{{offset}, {value}}}," for offset, value in usual.WORDS.items()])
    )
    return {"schema.h": schema.c_header().encode(), "layout.h": layout.encode()}


def with_structures(header: str) -> str:
    """Return rotorloop.h with its two structures written from the signals. Users include it, so it is kept whole."""
    for name, listed in (("measurements", signals.MEASUREMENTS), ("demands", signals.DEMANDS)):
        lines = ""
        for member, (first, *others) in signals.by_member(listed).items():
            declaration = f"double {member}{'[3]' if others else ''};"
            lines += f"    {declaration:<40}/* {first.doc}{'' if first.unit == '-' else f' [{first.unit}]'} */\n"
        header = re.sub(rf"(?<=typedef struct \{{\n)[^}}]*(?=\}} rotorloop_{name};)", lines, header)
    return header
