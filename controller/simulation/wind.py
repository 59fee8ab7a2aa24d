"""Wind on a polar grid over the rotor: a power-law profile plus IEC 61400-1 Kaimal turbulence.

Homogeneous turbulence on rings splits into independent rotational modes exp(j p psi) (Kanev et al., ch. 5), so each
frequency needs one small factorisation for each mode, not one over all points.
The lateral part turns the wind alike over the whole rotor. There is no vertical part.
"""

import math
import warnings
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.turbine.classes import REFERENCE_INTENSITY

RINGS, SPOKES = 7, 32
STEP = 0.1
_MODE = np.minimum(np.arange(SPOKES), SPOKES - np.arange(SPOKES))  # modes p and -p are alike
_BATCH = 2000  # frequencies at a time, which bounds the memory


@dataclass(frozen=True)
class Field:
    """`speed` runs over time, ring and azimuth; ring k is at (k + 1/2) / RINGS of the radius. The last frame holds."""

    speed: NDArray[np.float32]
    direction: Array  # over time: from the tower's x axis, positive towards the left looking downwind
    flutter: Array = field(default_factory=lambda: np.zeros(1))  # what a vane at the hub shows beyond that direction


def normal_deviation(mean: float, reference_intensity: float) -> float:
    """Return the standard deviation of the normal turbulence model."""
    return reference_intensity * (0.75 * mean + 5.6)


def deviation(mean: float, turbulence: str | float | None) -> float:
    """Return the standard deviation for an IEC category, or for an intensity in percent."""
    if turbulence is None:
        return 0.0
    if (category := str(turbulence).strip().upper()) in REFERENCE_INTENSITY:
        return normal_deviation(mean, REFERENCE_INTENSITY[category])
    try:
        percent = float(category.removesuffix("%"))
    except ValueError:
        percent = math.nan
    if not 0 <= percent <= 60:
        what = f"an intensity from 0 to 60 percent{' with a decimal point' * (',' in category)}"
        raise InputError(f"turbulence must be A+, A, B, C or {what}, not {turbulence!r}")
    if 0 < percent < 1 and not category.endswith("%"):
        said = f"a turbulence of {percent:g} is taken as {percent:g}%, which is all but steady"
        warnings.warn(f"{said}; write {100 * percent:g} for {100 * percent:g}%, or {percent:g}% if so", stacklevel=1)
    return percent / 100 * mean


def extreme_deviation(mean: float, category: str, reference_wind: float) -> float:
    """Return the standard deviation of the extreme turbulence model."""
    return 2 * REFERENCE_INTENSITY[category] * (0.072 * (0.1 * reference_wind + 3) * (mean / 2 - 4) + 10)


def ring_radii(radius: float) -> Array:
    return (np.arange(RINGS) + 0.5) / RINGS * radius


def _length_scale(hub_height: float) -> float:
    return 8.1 * 0.7 * min(hub_height, 60.0)


def point_spectrum(frequency: Array, mean: float, sigma: float, hub_height: float) -> Array:
    """Return Kaimal's one-sided spectrum at frequencies in Hz."""
    time = _length_scale(hub_height) / mean
    return 4 * sigma**2 * time / (1 + 6 * frequency * time) ** (5 / 3)


def mode_coherence(frequency: Array, mean: float, hub_height: float, radius: float) -> Array:
    """Return the share of the spectrum in each rotational mode, over frequency, mode (from 0), ring and ring."""
    r, half = ring_radii(radius), SPOKES // 2 + 1
    apart = np.cos(2 * np.pi * np.arange(half) / SPOKES)[:, None, None]
    distance = np.sqrt(np.maximum(r[:, None] ** 2 + r**2 - 2 * np.outer(r, r) * apart, 0)).reshape(half, -1)
    to_modes = np.cos(2 * np.pi * np.outer(np.arange(half), np.arange(SPOKES)) / SPOKES) @ np.eye(half)[_MODE] / SPOKES
    decay = 12 * np.hypot(frequency / mean, 0.12 / _length_scale(hub_height))
    return np.asarray(to_modes @ np.exp(-decay[:, None, None] * distance)).reshape(-1, half, RINGS, RINGS)


def kaimal(
    mean: float, sigma: float, hub_height: float, radius: float, seconds: float, seed: int
) -> NDArray[np.float32]:
    """Return turbulence of zero mean. Its variance falls short of sigma^2 by what lies below 1 / `seconds`."""
    samples = 2 * math.ceil(max(seconds, 600) / STEP / 2)
    frequency = np.arange(samples // 2 + 1) / (samples * STEP)
    amplitude = np.sqrt(0.5 * point_spectrum(frequency, mean, sigma, hub_height) * frequency[1]) * samples
    amplitude[[0, -1]] = 0
    random = np.random.default_rng(seed)
    coefficients = np.empty((len(frequency), RINGS, SPOKES), np.complex64)
    for start in range(0, len(frequency), _BATCH):
        batch = np.s_[start : start + _BATCH]
        factor = np.linalg.cholesky(mode_coherence(frequency[batch], mean, hub_height, radius) + 1e-12 * np.eye(RINGS))
        phase = random.uniform(0, 2 * np.pi, (len(factor), SPOKES, RINGS))
        modes = factor[:, _MODE] @ np.stack([np.cos(phase), np.sin(phase)], axis=-1)
        around = np.fft.fft(modes[..., 0] + 1j * modes[..., 1], axis=1)
        coefficients[batch] = around.transpose(0, 2, 1) * amplitude[batch, None, None]
    return np.ascontiguousarray(np.fft.irfft(coefficients, samples, axis=0), np.float32)


def make(
    mean: float,
    sigma: float,
    shear: float,
    direction: float,
    hub_height: float,
    radius: float,
    seconds: float,
    seed: int,
) -> Field:
    heights = hub_height + np.outer(ring_radii(radius), np.cos(2 * np.pi * np.arange(SPOKES) / SPOKES))
    profile = (mean * (np.maximum(heights, 1.0) / hub_height) ** shear).astype(np.float32)
    speed = (
        kaimal(mean, sigma, hub_height, radius, seconds, seed) if sigma else np.zeros((1, RINGS, SPOKES), np.float32)
    )
    speed += profile
    return Field(speed, np.array([direction]))


def with_lateral(made: Field, mean: float, sigma: float, hub_height: float, radius: float, seed: int) -> Field:
    """Add Kaimal's lateral component, of 0.8 `sigma` and a third of the length scale, to a turbulent field.

    The rotor gets its mean over the swept area, under the coherence of the longitudinal one. The vane gets all of it.
    """
    samples = len(made.speed)
    frequency = np.arange(samples // 2 + 1) / (samples * STEP)
    spectrum = point_spectrum(frequency, 3 * mean, 0.8 * sigma, hub_height)
    spectrum[[0, -1]] = 0
    area, coarse = ring_radii(1.0) / ring_radii(1.0).sum(), np.geomspace(frequency[1], frequency[-1], 60)
    shared = np.interp(frequency, coarse, mode_coherence(coarse, mean, hub_height, radius)[:, 0] @ area @ area)
    phases = np.exp(2j * np.pi * np.random.default_rng([seed, 2]).random((2, len(frequency))))
    amplitude = np.sqrt(0.5 * spectrum * frequency[1] * np.array([shared, 1 - shared])) * samples
    common, local = np.fft.irfft(amplitude * phases, samples)
    turn = np.arctan(common / mean)
    speed = made.speed / np.cos(turn).astype(np.float32)[:, None, None]
    return Field(speed, made.direction + turn, np.arctan((common + local) / mean) - turn)
