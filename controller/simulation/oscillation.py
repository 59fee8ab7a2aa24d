"""Whether a run swings by itself, as it does when a loop is unstable.

Wind moves the pitch too, but at no one frequency: a few swings later the phase is forgotten. A limit cycle keeps it.
So does what repeats with each turn of the rotor or follows the waves, and that is no fault.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy.fft import ifft, next_fast_len, rfft, rfftfreq

from rotorloop.blocks.declare import Array
from rotorloop.simulation import figures

WINDOWS = (40.0, 120.0, 360.0)  # s; the first is short enough to lie within one wind, the last for a platform's swing
STEP, TRANSIENT = 0.1, 20.0  # s
HARMONICS = np.array([1, 2, 3, 4, 6])
LEAST_SWINGS, MEMORY = 8, 3  # in a window, and over which the phase must be kept
COHERENT, PURE = 0.85, 0.97
LASTING = 0.8  # the least amplitude of a window's second half, over that of its first
EVEN = 0.4  # and that of each quarter, over the whole's; a stop or a gust fills less of it
TURNING = 0.3  # of the highest speed; below it the rotor starts or stops
UNLOADED = 10  # a window that ends with one such part of it free of torque holds a stop
WILD_RATE, WILD_PER_TURN = 3.0, 2.4  # deg/s, and the same for each rad/s of the rotor: no wind asks for it for long
NEAR_ROTOR, NEAR_WAVES = 0.08, 0.35


class Watched(NamedTuple):
    words: str
    unit: str
    least: float  # amplitude that matters in turbulence
    slowest: float = 0.0  # Hz


COLLECTIVE = Watched("the collective pitch", "deg", 0.5)
WATCHED = (
    COLLECTIVE,
    Watched("the blades' individual pitch", "deg", 0.6),
    Watched("the rotor's speed", "%", 1.5),
    Watched("the generator's torque", "%", 5.0, 0.8),  # slower than that, a damper may rightly follow a ringing tower
)


class Swing(NamedTuple):
    of: Watched
    time: float
    hertz: float
    amplitude: float
    coherence: float
    rotor_speed: float  # rad/s

    @property
    def is_unsound(self) -> bool:
        """Turbulence gathers around the rotor's harmonics, so a swing there must be larger."""
        is_near = np.abs(2 * math.pi * self.hertz / (HARMONICS * self.rotor_speed) - 1).min() < NEAR_ROTOR
        size = self.amplitude / (self.of.least * (2 if is_near else 1))
        rate = 2 * math.pi * self.hertz * self.amplitude
        is_wild = self.of == COLLECTIVE and rate > max(WILD_RATE, WILD_PER_TURN * self.rotor_speed)
        return is_wild or (self.coherence > COHERENT and size > 1) or (self.coherence > PURE and size > 1 / 3)


def _strongest(rate: Array, step: float) -> tuple[float, float, float]:
    """Return the frequency, amplitude and coherence of the signal with this rate, in which slow gusts count little."""
    count, size = len(rate), next_fast_len(3 * len(rate), real=True)
    hertz, power = rfftfreq(size, step), np.abs(rfft(rate, size)) ** 2
    if (peak := float(hertz[power.argmax()])) * count * step < LEAST_SWINGS:
        return peak, 0.0, 0.0
    likeness = np.abs(ifft(2 * power * (hertz > peak / 2) * (hertz < 2 * peak), size))  # the autocorrelation's envelope
    lag = round(MEMORY / peak / step)
    amplitude = math.sqrt(2 * likeness[0] / count) * step / (2 * math.sin(math.pi * peak * step))
    return peak, amplitude, float(likeness[lag] / (count - lag) / (likeness[0] / count))


def _windows(time: Array) -> Iterator[slice]:
    """They overlap by half, and leave out the start's transient."""
    rows = len(time) - int(np.searchsorted(time, min(figures.settling_time(time[-1]), TRANSIENT)))
    for length in {min(round(seconds / (time[1] - time[0])), rows) for seconds in WINDOWS}:
        if length >= 100:
            yield from (
                np.s_[end - length : end] for end in range(len(time), len(time) - rows + length - 1, -(length // 2))
            )


def swings(whole: Mapping[str, Array]) -> Iterator[Swing]:
    """Yield, for each window and signal, the strongest swing that lasts and is not of the rotor or the waves."""
    if whole["Time"][-1] < TRANSIENT:
        return
    stride = max(round(STEP / (whole["Time"][1] - whole["Time"][0])), 1)
    series = {name: values[::stride] for name, values in whole.items()}
    time, speed, torque, waves = series["Time"], series["RotSpeed"], series["GenTq"], series.get("Wave1Elev", 0)
    pitches, step = [series[name] for name in figures.PITCHES[: figures.blade_count(series)]], float(time[1] - time[0])
    shares = (100 * values / (np.abs(values).max() or 1.0) for values in (speed, torque))
    rates = np.diff([collective := np.mean(pitches, axis=0), pitches[0] - collective, *shares]).T / step
    turns = np.outer(np.radians(series["Azimuth"][1:]), HARMONICS)
    repeating = np.c_[np.cos(turns), np.sin(turns), np.ones(len(turns))]
    sea = _strongest(np.asarray(waves), step)[0] if np.any(waves) else math.inf
    for part in _windows(time[1:]):
        if not speed[part].min() > TURNING * speed.max() or not np.isfinite(rates[part]).all():
            continue
        if not torque[part][-len(time[part]) // UNLOADED :].any():
            continue
        basis, turning = repeating[part], float(speed[part].mean()) * math.pi / 30
        rest = rates[part] - basis @ np.linalg.lstsq(basis.T @ basis, basis.T @ rates[part], rcond=1e-9)[0]
        before, after = (half.std(axis=0) for half in np.array_split(rest, 2))
        stillest = np.min([quarter.std(axis=0) for quarter in np.array_split(rest, 4)], axis=0)
        for i in np.flatnonzero((after > LASTING * before) & (stillest > EVEN * rest.std(axis=0))):
            hertz, amplitude, coherence = _strongest(rest[:, i], step)
            if amplitude and hertz > WATCHED[i].slowest and abs(hertz / sea - 1) > NEAR_WAVES:
                yield Swing(WATCHED[i], float(time[part][0]), hertz, amplitude, coherence, turning)


def messages(series: Mapping[str, Array]) -> list[str]:
    """Return a warning, after its time, if the run oscillates."""
    if not (found := [swing for swing in swings(series) if swing.is_unsound]):
        return []
    worst = max(found, key=lambda swing: swing.amplitude / swing.of.least)
    return [
        f"{min(swing.time for swing in found):.2f} the run oscillates: {worst.of.words} swings by "
        f"{worst.amplitude:.2g} {worst.of.unit} either way at {worst.hertz:.2g} Hz, and that does not die down. "
        "Unless wind or waves swing so, a loop is unstable or nearly: check its gains and the actuator"
    ]
