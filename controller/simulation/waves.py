"""Irregular waves for the built-in plant: the elevation, and the force on each mode of the support."""

import math
import re
import warnings

import numpy as np
from scipy import fft

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.sea import Sea

WAVE_STEP = 0.1
SHORTEST_SERIES = 600.0  # s; a shorter one would resolve the spectrum's peak too coarsely
CALM = np.zeros((2, 7))


def parse(text: str, machine: Machine) -> Sea:
    """Read HEIGHT,PERIOD[,DEGREES], or the word deck."""
    if machine.wave_loads is None:
        raise InputError("waves need a deck with a SubDyn substructure in water, or with a floating platform")
    if text.strip().lower() == "deck":
        if machine.sea is None:
            raise InputError("the deck has no JONSWAP waves of its own (WaveMod = 2); give HEIGHT,PERIOD[,DEGREES]")
        return machine.sea
    try:
        height, period, direction = map(float, [*text.split(","), *["0"] * (text.count(",") == 1)])
    except ValueError:
        raise InputError(f"waves are HEIGHT,PERIOD[,DEGREES] or deck, not {text[:60]!r}") from None
    sea = Sea(height, period, math.radians(direction))
    if re.fullmatch(r"\d+,\d,1?[1-9]", text.strip()):  # 2,5,9 may well be meant as two and a half, and nine
        taken = f"a height of {height:g} m, a period of {period:g} s and a direction of {direction:g} degrees"
        warnings.warn(f"the waves {text} have {taken}; write decimals with a point", stacklevel=2)
    return sea


def make(machine: Machine, sea: Sea, seconds: float, seed: int) -> Array:
    """Return a row every WAVE_STEP: the elevation, then the forces on the fore-aft and on the side-side modes."""
    count = 2 * fft.next_fast_len(math.ceil(max(seconds + 1, SHORTEST_SERIES) / (2 * WAVE_STEP)))
    frequency = 2 * math.pi * fft.rfftfreq(count, WAVE_STEP)
    phases = np.random.default_rng([seed, 1]).uniform(0, 2 * math.pi, len(frequency))
    elevation = np.sqrt(2 * sea.spectrum(frequency) * frequency[1]) * np.exp(1j * phases)
    each = np.c_[np.ones(len(frequency)), machine.wave_forces(frequency, sea.direction).reshape(len(frequency), -1)]
    return np.ascontiguousarray(fft.irfft(each * elevation[:, None], count, axis=0) * (count / 2))
