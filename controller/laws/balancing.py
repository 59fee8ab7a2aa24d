"""Rotor balancing (Kanev et al., ch. 2): steady pitch offsets that sum to zero, found by a slow integrator.

moments    evens out the blades' mean root moments, which undoes a pitch offset exactly
tower      nulls the tower's side-side motion at 1p, so it also offsets a mass imbalance by an aerodynamic one
"""

import cmath
import math
from enum import IntEnum

from rotorloop.blocks import coleman
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.scalar import magnitude
from rotorloop.law import (
    Additions,
    Array,
    Conditions,
    Measurements,
    Tuner,
    array,
    channel,
    kernel,
    parameters,
    quantity,
    state,
)

TRIM_TURNS = 20
TUNE_LAST = True


class Source(IntEnum):
    MOMENTS = 0
    TOWER = 1


@parameters
class Parameters:
    """Trims out a pitch offset or a mass imbalance."""

    enabled: bool = quantity(default=True, doc="Whether to trim")
    source: Source = quantity(default="moments", doc="What to null")
    time: float = quantity("s", low=1, high=1e6, doc="Time constant of the trim")
    moment_per_pitch: float = quantity("N m/rad", low=1e-3, high=1e13, doc="Fall of a blade's moment with its offset")
    sway_per_pitch: float = quantity("m/(s^2 rad)", low=1e-9, high=1e6, doc="Side acceleration at 1p for an offset")
    sway_phase: float = quantity("deg", low=-360, high=360, doc="Phase of that acceleration from the azimuth")
    max_trim: float = quantity("deg", low=0, high=10, default=2, doc="Largest offset")


@state
class State:
    moments: Array = array(3)  # scratch, for two blades shown as three
    inverse: Array = array(2)  # complex values, as real and imaginary parts
    smooth: Array = array(2)
    phasor: Array = array(2)
    trim_moment: Array = array(3)  # what the trim has taken off each blade's moment
    pitch_trim: Array = channel("rad", "Offset of each blade's pitch that balances the rotor", 3)


@kernel
def start(p: Parameters, s: State, m: Measurements, now: Conditions) -> None:
    s.inverse[0] = math.cos(p.sway_phase) / p.sway_per_pitch
    s.inverse[1] = -math.sin(p.sway_phase) / p.sway_per_pitch


@kernel
def _excess(p: Parameters, s: State, m: Measurements, now: Conditions) -> complex:
    """Return the trim that the imbalance calls for, as a phasor over the blades."""
    if p.source == Source.TOWER:
        back = complex(now.cos_azimuth, -now.sin_azimuth)
        return (-2 * m.side_acceleration * back * complex(s.inverse[0], s.inverse[1])).conjugate()
    coleman.as_three(m.root_moment, now.blades, s.moments)
    return coleman.phasor(s.moments) * (1 / p.moment_per_pitch)


@kernel
def step(p: Parameters, s: State, m: Measurements, now: Conditions, add: Additions) -> None:
    """The trim holds while individual pitch rests."""
    seldom()
    smooth = complex(s.smooth[0], s.smooth[1])
    smooth += min(6 * now.dt / p.time, 1.0) * (now.cyclic_weight * _excess(p, s, m, now) - smooth)
    s.smooth[0], s.smooth[1] = smooth.real, smooth.imag

    trim = complex(s.phasor[0], s.phasor[1]) + now.dt / p.time * smooth
    if magnitude(trim) > p.max_trim:
        trim *= p.max_trim / magnitude(trim)
    s.phasor[0], s.phasor[1] = trim.real, trim.imag

    coleman.spread(0.0, trim, s.pitch_trim)
    coleman.spread(0.0, trim * p.moment_per_pitch, s.trim_moment)
    for blade in range(3):
        add.blade_pitch[blade] += s.pitch_trim[blade]


def tune(d: Tuner) -> None:
    """A steady offset Re(V exp(2 pi j i / 3)) is the cyclic pitch cos - j sin = V exp(-j psi)."""
    station = d.above_rated[len(d.above_rated) // 2]
    plant, speed = d.closed(station), station.rotor_speed

    def answer(output: str) -> complex:
        """The amplitude, with exp(j psi), of an output for V = 1."""
        return d.gain_at(plant, speed, "pitch_cos", output) - 1j * d.gain_at(plant, speed, "pitch_sin", output)

    sway = answer("side_acceleration")
    d.put("enabled", False)
    d.put("time", TRIM_TURNS * 2 * math.pi / d.rated_speed)
    d.put("moment_per_pitch", abs(answer("moment_cos") + 1j * answer("moment_sin")) / 2)
    d.put("sway_per_pitch", abs(sway))
    d.put("sway_phase", cmath.phase(sway))
