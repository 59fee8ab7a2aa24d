"""Whether a log's columns are in the units and signs that they are taken in, judged by what a turbine can do."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError

RPM = 30 / math.pi
TIP_SPEEDS = 15.0, 200.0  # m/s, of a rotor that gives power
LOADED = 0.1  # of the rated torque
ROWS = 200_000  # that are looked at


class Column(NamedTuple):
    name: str
    values: Array  # in SI
    assumed: str  # the unit that it is taken in, where the file states none


class Ratings(NamedTuple):
    """Zero where unknown. The torque is the generator's rated one, and the root moment the largest that is credible."""

    radius: float = 0.0
    gear_ratio: float = 0.0
    torque: float = 0.0
    root_moment: float = 0.0


class _Doubt(NamedTuple):
    signal: str
    seen: str
    likelier: str  # unit; none where the sign is wrong


def _usual(values: Array) -> float:
    """The median, which no glitch moves."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else math.nan


def _speeds(found: Mapping[str, Array], r: Ratings) -> Iterator[_Doubt]:
    for signal, ratio in (("rotor_speed", 1.0), ("generator_speed", r.gear_ratio)):
        if signal not in found or "torque" not in found:
            continue
        torque = np.abs(found["torque"])
        speed = _usual(found[signal][torque > LOADED * (r.torque or np.nanquantile(torque, 0.99))])
        tip = speed / ratio * r.radius if ratio and r.radius else math.nan
        if speed < 0:
            yield _Doubt(signal, "is negative while the generator gives torque", "")
        elif 0 < tip < TIP_SPEEDS[0] or tip > TIP_SPEEDS[1]:
            seen = f"is {speed * RPM:.3g} rpm under load, a tip speed of {tip:.0f} m/s"
            yield _Doubt(signal, seen, "rad/s" if tip < TIP_SPEEDS[0] else "rpm")
    if r.gear_ratio and found.keys() >= {"rotor_speed", "generator_speed"}:
        rotor, generator = _usual(found["rotor_speed"]), _usual(found["generator_speed"])
        if rotor > 0.1 and generator > 0 and abs(math.log(generator / rotor / r.gear_ratio)) > 0.1:
            seen = f"is {generator / rotor:.3g} times the rotor's speed, but the gear ratio is {r.gear_ratio:g}"
            yield _Doubt("generator_speed", seen, "rad/s")


def _turning(found: Mapping[str, Array]) -> Iterator[_Doubt]:
    """`found` are rows that follow each other."""
    if not found.keys() >= {"rotor_speed", "azimuth", "time"} or not (speed := _usual(found["rotor_speed"])) > 0.01:
        return
    steps, azimuth = np.diff(found["time"]), found["azimuth"]
    rate = _usual(np.diff(azimuth)[steps > 0] / steps[steps > 0])
    if 0 < np.nanmax(np.abs(azimuth)) < math.radians(2 * math.pi + 0.1) and speed * np.nansum(steps) > 4 * math.pi:
        yield _Doubt("azimuth", "stays within 6.3 degrees while the rotor turns", "rad")
    elif abs(rate / speed / RPM - 1) < 0.1:
        yield _Doubt("rotor_speed", f"is {speed * RPM:.3g} rpm, but the azimuth turns at {rate * RPM:.3g}", "rad/s")
    elif abs(1000 * rate / speed - 1) < 0.1:
        yield _Doubt("time", "runs a thousand times faster than the azimuth and the speed show", "ms")


def _loads(found: Mapping[str, Array], r: Ratings) -> Iterator[_Doubt]:
    if "torque" not in found:
        return
    low, usual, high = np.nanquantile(found["torque"], [0.05, 0.5, 0.95])
    if -low > max(high, 0.02 * r.torque):
        yield _Doubt("torque", f"is negative, down to {low / 1e3:.3g} kN m, but a generating torque is positive", "")
    elif high > 5 * r.torque > 0:
        yield _Doubt("torque", f"is {high / r.torque:.0f} times the generator's rated torque", "N m")
    elif 0 < high < 0.002 * r.torque:
        yield _Doubt("torque", "stays below 0.2% of the rated torque", "kN m")
    is_rated = 0.95 * r.torque < usual < 1.2 * r.torque
    if is_rated and "pitch" in found and 0 < _usual(found["pitch"]) <= np.nanmax(found["pitch"]) < math.radians(1.6):
        yield _Doubt("pitch", "stays below 1.6 degrees at rated torque", "rad")
    if "root_moment" in found and abs(_usual(found["root_moment"])) > r.root_moment > 0:
        yield _Doubt("root_moment", "is beyond what any blade of this turbine bears", "N m")


def _rows(columns: Mapping[str, Column], part: slice) -> dict[str, Array]:
    return {name: column.values[part] for name, column in columns.items() if np.isfinite(column.values[part]).any()}


def check(path: Path, columns: Mapping[str, Column], ratings: Ratings, remedy: str) -> list[str]:
    """Refuse a wrong sign, or a unit that was assumed and cannot be. Return what else is doubtful or was assumed.

    `remedy` tells how to state a {unit} for the column {name} of a {signal}.
    """
    stride, notes = max((len(column.values) for column in columns.values()), default=0) // ROWS + 1, []
    spread = _rows(columns, np.s_[::stride])
    for doubt in (*_speeds(spread, ratings), *_turning(_rows(columns, np.s_[:ROWS])), *_loads(spread, ratings)):
        name, _, assumed = columns[doubt.signal]
        if not doubt.likelier:
            raise InputError(f"{path}: {name} {doubt.seen}. Reverse that column's sign")
        if assumed and assumed != doubt.likelier:
            how = remedy.format(signal=doubt.signal, name=name, unit=doubt.likelier)
            raise InputError(f"{path}: {name} has no unit, and taken in {assumed} it {doubt.seen}. Check it, and {how}")
        notes.append(f"{path}: {name} {doubt.seen}; check its unit, and that the log is of this turbine")
    taken = {column.name: column.assumed for name, column in columns.items() if column.assumed and name != "time"}
    if taken:
        notes.append(f"{path} states no unit for {', '.join(f'{name} (taken in {x})' for name, x in taken.items())}")
    return notes
