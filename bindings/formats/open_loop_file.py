"""Time series of demands, from a table to the keys of `[open_loop]`."""

import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from rotorloop.bindings.formats import series_file
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.loops.open_loop import POINTS
from rotorloop.parameters.values import check_each

BLADES = ("pitch_1", "pitch_2", "pitch_3")
UNITS = {"time": "s", "pitch": "deg", **dict.fromkeys(BLADES, "deg"), "torque": "N m", "yaw_rate": "deg/s", "flap": ""}
UNITS["azimuth"] = "deg"
FOR_EVER = 1e9  # s
CLOSE, TOLERATED = 1e-4, 0.01  # errors of a thinned series, over its range


def thinned(time: Array, columns: list[Array], most: int, tolerated: float = TOLERATED) -> list[int]:
    """Return at most `most` rows between which straight lines follow every column, adding the worst row each time."""
    if len(time) < 2 or not np.isfinite([time, *columns]).all():
        raise InputError("it needs two rows or more, and a number in every cell")
    if (back := np.flatnonzero(np.diff(time) <= 0)).size:
        raise InputError(f"the time must increase, but {time[back[0] + 1]:g} s follows {time[back[0]]:g} s")
    if len(time) <= most:
        return list(range(len(time)))
    scaled = np.array([column / (np.ptp(column) or 1.0) for column in columns])

    def worst(first: int, last: int) -> tuple[float, int, int, int]:
        share = (time[first:last] - time[first]) / (time[last] - time[first])
        line = scaled[:, [first]] + share * (scaled[:, [last]] - scaled[:, [first]])
        error = np.abs(scaled[:, first:last] - line).max(axis=0)
        return float(error.max()), first, first + int(error.argmax()), last

    spans = [worst(0, len(time) - 1)]
    while len(spans) + 1 < most and max(spans)[0] > CLOSE:
        spans.remove(span := max(spans))
        spans += [worst(*span[1:3]), worst(*span[2:4])]
    if max(spans)[0] > tolerated:
        raise InputError(f"a file holds {most} points, which follow it only within {max(spans)[0]:.0%} of its range")
    return [*sorted(span[1] for span in spans), len(time) - 1]


def settings(columns: Mapping[str, Array], held: bool = False) -> dict[str, object]:
    """Return the keys for columns that are named as in UNITS, in SI. If `held`, the last row lasts for ever."""
    time, shapes = columns["time"], {name: values for name, values in columns.items() if name != "time"}
    if "azimuth" in columns:  # its steady rise would hide all else
        columns = {**columns, "azimuth": (turns := np.unwrap(columns["azimuth"]))}
        shapes["azimuth"] = turns - np.interp(time, time[[0, -1]], turns[[0, -1]])
    rows = thinned(time, list(shapes.values()), POINTS - held)
    kept = {name: values[rows + rows[-1:] * held] for name, values in columns.items()}
    if held:
        kept["time"][-1] = FOR_EVER
    found: dict[str, Array] = {name: kept[name] for name in ("time", "torque", "flap") if name in kept}
    if "azimuth" in kept:
        found["azimuth_deg"] = np.degrees(kept["azimuth"])
    if "yaw_rate" in kept:
        found["yaw_rate_deg_s"] = np.degrees(kept["yaw_rate"])
    if own := [kept[name] for name in BLADES if name in kept]:
        if "pitch" in kept or not {*BLADES[:2]} <= kept.keys():
            raise InputError("give either pitch, or pitch_1, pitch_2 and, for a third blade, pitch_3")
        kept["pitch"] = np.mean(own, axis=0)
        if np.ptp(own, axis=0).any():
            found |= {f"offset_{i}_deg": np.degrees(pitch - kept["pitch"]) for i, pitch in enumerate(own, 1)}
    if "pitch" in kept:
        found["pitch_deg"] = np.degrees(kept["pitch"])
    listed = {f"open_loop.{name}": [float(f"{x:.9g}") for x in values] for name, values in found.items()}
    return dict(check_each(listed))


def _plain(name: str) -> str:
    return name.lower().replace(" ", "_")


def read(path: Path) -> dict[str, object]:
    """A column without a unit is in that of UNITS."""
    table = series_file.read(path, lambda name: _plain(name) in UNITS, limit=series_file.LARGEST_FILE)
    given = {_plain(name): name for name in table.values}
    if unknown := [name for name, has_numbers in table.others.items() if has_numbers]:
        raise InputError(
            f"{path}: no demand is named {unknown[0]!r}, and that column holds numbers; "
            f"the columns may be {', '.join(UNITS)}, and any of remarks"
        )
    for name in table.others:
        warnings.warn(f"{path}: the column {name!r} is passed over, as remarks", stacklevel=2)
    table.units.update({name: table.units.get(name) or UNITS[plain] for plain, name in given.items()})
    columns = {plain: table.values[name] if plain == "flap" else table.si(name) for plain, name in given.items()}
    filled = {name: values for name, values in columns.items() if values is not None and not np.isnan(values).all()}
    for name in columns.keys() - filled.keys():
        warnings.warn(f"{path}: the column {given[name]} is empty, so it demands nothing", stacklevel=2)
    for name, values in filled.items():
        if (gaps := np.flatnonzero(~np.isfinite(values))).size:
            raise InputError(f"{path}: row {gaps[0] + 1} of the data has no number in the column {given[name]}")
    if len(filled) < 2:
        raise InputError(f"{path}: it needs a column of times, and one of demands")
    try:
        return settings(filled)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
