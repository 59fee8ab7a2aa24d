"""Side-side tower damper: generator torque against the tower top's lateral velocity.

The velocity is s / (s^2 + 2 z w s + w^2) times the acceleration: an integrator that a sensor's bias cannot wind up.
"""

import math

import numpy as np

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
from rotorloop.laws import cyclic_damper

NAME = "side-side damper"
CORNER_DAMPING = 0.5
CORNER = 1.6  # over the mode's frequency: the low-pass then takes back the lead that a platform's filter has there
DAMPING_IN_WAVES = 0.04  # in place of tuning.side_damping's default


@parameters
class Parameters:
    """Damps the tower's side-side mode, which the air hardly damps and 2p pitch excites, through generator torque."""

    enabled: bool = quantity(default=True, doc="Whether the damper acts")
    gain: float = quantity("N m s/m", low=-1e11, high=1e11, doc="Torque for each m/s of velocity to the left")
    frequency: float = quantity("Hz", low=0.001, high=20, doc="Centre of the filter that integrates the acceleration")
    damping: float = quantity(low=0.01, high=10, default=0.7, doc="Damping ratio of that filter")
    max_torque: float = quantity("N m", low=0, high=1e10, doc="Largest torque that the damper may add")
    corner: float = quantity(
        "Hz", low=0, high=50, default=0, doc="Of a low-pass that keeps it off the tower's higher modes; 0 is none"
    )


@state
class State:
    filter: Biquad
    low_pass: Biquad
    side_torque: float = channel("N m", "Torque that the side-side damper adds")


@kernel
def start(p: Parameters, s: State, m: Measurements, now: Conditions) -> None:
    biquad.start(s.filter, p.frequency, p.damping, now.dt, 0.0)
    if p.corner > 0:
        biquad.start(s.low_pass, p.corner, CORNER_DAMPING, now.dt, 0.0)


@kernel
def step(p: Parameters, s: State, m: Measurements, now: Conditions, add: Additions) -> None:
    """The torque's reaction rolls the nacelle to the right, looking downwind."""
    biquad.step(s.filter, m.side_acceleration)
    velocity = s.filter.band / (2 * p.damping * p.frequency)
    if p.corner > 0:
        biquad.step(s.low_pass, velocity)
        velocity = s.low_pass.low
    s.side_torque = clamp(p.gain * velocity, -p.max_torque, p.max_torque)
    add.torque += s.side_torque * now.side_torque_weight


def _poles(d: Tuner) -> list[float]:
    centre, corner = d["frequency"], d["corner"]
    low_pass = [1 / corner**2, 2 * CORNER_DAMPING / corner, 1] if corner else [1.0]
    return list(np.polymul([1, 2 * d["damping"] * centre, centre**2], low_pass))


def model(d: Tuner, station: Station) -> System | None:
    left = 1 - cyclic_damper.share(d, station)
    return d.transfer([left * d["gain"], 0], _poles(d), "side_acceleration", "torque") if left else None


LOOPS = {NAME: model}


def tune(d: Tuner) -> None:
    """Take the gain that adds the wanted damping to the tower's mode."""
    machine = d.inner.machine
    frequency = machine.side.frequency
    if machine.wave_loads and not machine.platform and not d.inner.is_asked_for("support_lqr"):
        d.put("tuning.side_damping", DAMPING_IN_WAVES)
    d.put("max_torque", 0.1 * d.rated_torque)
    # Low enough to cost under 10 degrees of phase; but on a platform, high enough to leave its ride on the waves alone.
    d.put("frequency", (0.5 if machine.platform else 0.1) * frequency)
    middle = d.above_rated[len(d.above_rated) // 2]
    ideal = d.inner.dashpot(middle, "side", "torque", d["tuning.side_damping"])
    gain = math.copysign(abs(ideal) * frequency, -ideal.imag)  # the law is all but gain / s
    if machine.platform:
        # Its gain is high, and a host's delay would turn it into a drive of the second mode, which the model lacks.
        d.put("corner", CORNER * frequency)
        gain /= float((-(frequency**2) / np.polyval(_poles(d), 1j * frequency)).real)
    d.inner.back_off_early(d.stations, lambda scale: d.put("gain", scale * gain))
