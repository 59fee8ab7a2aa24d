"""Damps the tower's side-side mode by cyclic pitch, which leaves the power smooth.

    pitch = 2 z (gain w s + lead_gain s^2) / (s^2 + 2 z w s + w^2) acceleration

At the mode's frequency w that is gain + j lead_gain.
"""

from rotorloop.blocks import biquad
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.scalar import clamp
from rotorloop.law import (
    Additions,
    Conditions,
    Measurements,
    Station,
    System,
    Tuner,
    channel,
    kernel,
    parameters,
    quantity,
    state,
)

DAMPING = 0.3


@parameters
class Parameters:
    frequency: float = quantity("Hz", low=0.01, high=10, doc="Of the mode")
    gain: float = quantity("rad s^2/m", low=-10, high=10, doc="Pitch in phase with the acceleration")
    lead_gain: float = quantity("rad s^2/m", low=-10, high=10, doc="Pitch a quarter of a cycle ahead of it")
    strength: float = quantity(low=0, high=10, default=2, doc="For `tune`: the damping to add, over the mode's own")
    max_pitch: float = quantity("deg", low=0, high=10, default=2, doc="Largest amplitude")


@state
class State:
    filter: Biquad
    side_pitch: float = channel("rad", "Amplitude of the cyclic pitch that this law adds")


@kernel
def start(p: Parameters, s: State, m: Measurements, now: Conditions) -> None:
    biquad.start(s.filter, p.frequency, DAMPING, now.dt, 0.0)


@kernel
def step(p: Parameters, s: State, m: Measurements, now: Conditions, add: Additions) -> None:
    biquad.step(s.filter, m.side_acceleration)
    ahead = 2 * DAMPING * (m.side_acceleration - s.filter.band - s.filter.low)
    s.side_pitch = now.cyclic_weight * clamp(p.gain * s.filter.band + p.lead_gain * ahead, -p.max_pitch, p.max_pitch)
    add.tilt_pitch += s.side_pitch


def model(d: Tuner, station: Station) -> System | None:
    if not station.is_above_rated:
        return None
    w = d["frequency"]
    numerator = [2 * DAMPING * d["lead_gain"], 2 * DAMPING * d["gain"] * w, 0]
    return d.transfer(numerator, [1, 2 * DAMPING * w, w**2], "side_acceleration", "pitch_cos")


def tune(d: Tuner) -> None:
    """At a sharp mode, a loop gain of -L adds L times the damping that the mode has."""
    d.put("frequency", d.side_frequency)
    middle = d.above_rated[len(d.above_rated) // 2]
    wanted = -d["strength"] / d.gain_at(middle.plant, d.side_frequency, "pitch_cos", "side_acceleration")

    def apply(scale: float) -> None:
        d.put("gain", scale * wanted.real)
        d.put("lead_gain", scale * wanted.imag)

    d.back_off(d.above_rated, apply)
