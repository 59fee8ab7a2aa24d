"""The extreme winds of IEC 61400-1 (edition 3, section 6.3.2) for turbine class I, added to a wind field."""

import math

import numpy as np

from rotorloop.files import InputError
from rotorloop.simulation import wind
from rotorloop.simulation.wind import SPOKES, STEP, Field

KINDS = ("eog", "ecd", "edc", "ews", "ews-horizontal")
START = 80.0
ONE_YEAR_GUST = 0.8 * 1.4 * 50


def _read(text: str) -> tuple[str, float, float]:
    """Return the kind, its sign (a trailing minus reverses it) and its time."""
    name, _, time = text.strip().lower().partition(",")
    try:
        start = float(time) if time else START
    except ValueError:
        start = math.nan
    if name.rstrip("+-") not in KINDS or not 0 <= start < math.inf:
        raise InputError(f"the gust {text!r} must be KIND or KIND,TIME, with a KIND of {', '.join(KINDS)}")
    return name.rstrip("+-"), -1.0 if name.endswith("-") else 1.0, start


def add(
    field: Field, text: str, mean: float, turbulence: str | float | None, hub: float, radius: float, seconds: float
) -> Field:
    """The gust's size is that of the turbulence's category, or of category B where there is none."""
    kind, sign, start = _read(text)
    sigma = wind.deviation(mean, turbulence) or wind.deviation(mean, "B")
    size = 2 * radius / (0.7 * min(hub, 60.0))  # the rotor's diameter over the turbulence's scale
    time = np.arange(max(len(field.speed), math.ceil(seconds / STEP) + 1)) * STEP - start
    turn, change = np.zeros_like(time), np.zeros((len(time), 1, 1))

    def rise(duration: float) -> np.ndarray[tuple[int], np.dtype[np.float64]]:
        return np.asarray(0.5 - 0.5 * np.cos(np.pi * np.clip(time / duration, 0, 1)))

    if kind == "eog":
        share = np.clip(time / 10.5, 0, 1)
        height = min(1.35 * (ONE_YEAR_GUST - mean), 3.3 * sigma / (1 + 0.1 * size))
        change[:, 0, 0] = -0.37 * height * np.sin(3 * np.pi * share) * (1 - np.cos(2 * np.pi * share))
    elif kind == "ecd":
        change[:, 0, 0], turn = 15 * rise(10), math.radians(min(720 / mean, 180)) * rise(10)
    elif kind == "edc":
        turn = 4 * math.atan(sigma / (mean * (1 + 0.1 * size))) * rise(6)
    else:
        azimuth = 2 * np.pi * np.arange(SPOKES) / SPOKES
        offset = np.outer(wind.ring_radii(radius), np.cos(azimuth) if kind == "ews" else np.sin(azimuth)) / (2 * radius)
        swell = 1 - np.cos(2 * np.pi * np.clip(time / 12, 0, 1))
        change = sign * (2.5 + 0.2 * 6.4 * sigma * size**0.25) * swell[:, None, None] * offset
    frames = field.speed[np.minimum(np.arange(len(time)), len(field.speed) - 1)]
    return Field(np.ascontiguousarray(frames + change, np.float32), field.direction[0] + sign * turn)
