"""The extreme winds of IEC 61400-1 (edition 3, section 6.3.2), as histories at the hub and added to a wind field."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.simulation import wind
from rotorloop.simulation.wind import SPOKES, STEP, Field
from rotorloop.turbine.classes import REFERENCE_WIND

DURATIONS = {"eog": 10.5, "ecd": 10.0, "edc": 6.0, "ews": 12.0, "ews-horizontal": 12.0}
KINDS = tuple(DURATIONS)
START = 80.0


@dataclass(frozen=True)
class Gust:
    """Its size follows from the normal turbulence's deviation `sigma`, and from the class's `reference_wind`."""

    kind: str
    sign: float  # -1 reverses the turn or the shear
    start: float
    sigma: float
    reference_wind: float = REFERENCE_WIND["I"]
    rise: float = 0.0  # of the kind "step", which is none of the standard's


class History(NamedTuple):
    """What a gust adds. The turn is to the left; a shear is the difference in speed across one diameter."""

    speed: Array
    turn: Array
    upward_shear: Array
    rightward_shear: Array


def read(text: str, mean: float, turbulence: str | float | None) -> Gust:
    """Read KIND[,TIME]. The size is that of class I and the turbulence's category, or of B where there is none."""
    name, _, time = str(text).strip().lower().partition(",")
    try:
        start = float(time) if time else START
    except ValueError:
        start = math.nan
    if name.rstrip("+-") not in KINDS or not 0 <= start < math.inf:
        raise InputError(f"the gust {text!r} must be KIND or KIND,TIME, with a KIND of {', '.join(KINDS)}")
    sigma = wind.deviation(mean, turbulence) or wind.deviation(mean, "B")
    return Gust(name.rstrip("+-"), -1.0 if name.endswith("-") else 1.0, start, sigma)


def history(gust: Gust, mean: float, hub: float, radius: float, time: Array) -> History:
    size = 2 * radius / (0.7 * min(hub, 60.0))  # the rotor's diameter over the turbulence's scale
    none = np.zeros_like(time)
    share = np.clip((time - gust.start) / DURATIONS.get(gust.kind, STEP), 0, 1)
    rise = 0.5 - 0.5 * np.cos(np.pi * share)

    if gust.kind == "step":
        return History(gust.rise * share, none, none, none)
    if gust.kind == "eog":
        one_year_gust = 0.8 * 1.4 * gust.reference_wind
        height = min(1.35 * (one_year_gust - mean), 3.3 * gust.sigma / (1 + 0.1 * size))
        speed = -0.37 * height * np.sin(3 * np.pi * share) * (1 - np.cos(2 * np.pi * share))
        return History(speed, none, none, none)
    if gust.kind == "ecd":
        return History(15 * rise, gust.sign * math.radians(min(720 / mean, 180)) * rise, none, none)
    if gust.kind == "edc":
        turn = min(4 * math.atan(gust.sigma / (mean * (1 + 0.1 * size))), math.pi)
        return History(none, gust.sign * turn * rise, none, none)
    shear = gust.sign * (2.5 + 0.2 * 6.4 * gust.sigma * size**0.25) * (1 - np.cos(2 * np.pi * share))
    return History(none, none, shear, none) if gust.kind == "ews" else History(none, none, none, shear)


def blow(field: Field, gust: Gust, mean: float, hub: float, radius: float, seconds: float) -> Field:
    frames = np.arange(max(len(field.speed), math.ceil(seconds / STEP) + 1))
    added = history(gust, mean, hub, radius, frames.astype(float) * STEP)
    place = np.outer(wind.ring_radii(radius), np.exp(2j * np.pi * np.arange(SPOKES) / SPOKES)) / (2 * radius)
    speed = field.speed[np.minimum(frames, len(field.speed) - 1)] + added.speed[:, None, None]
    speed += added.upward_shear[:, None, None] * place.real + added.rightward_shear[:, None, None] * place.imag
    direction = field.direction[np.minimum(frames, len(field.direction) - 1)] + added.turn
    return Field(np.ascontiguousarray(speed, np.float32), direction, field.flutter)


def add(
    field: Field, text: str, mean: float, turbulence: str | float | None, hub: float, radius: float, seconds: float
) -> Field:
    """Add the gust that `text` spells."""
    return blow(field, read(text, mean, turbulence), mean, hub, radius, seconds)
