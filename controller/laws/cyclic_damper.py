"""Side-side tower damper by individual pitch, which leaves the power smooth (Merz, section 4.3).

Cyclic pitch gives the blades unequal in-plane forces, whose sum pushes the rotor sideways without a torque.

    swing = (s + j w) 2 z w / (s^2 + 2 z w s + w^2) s / (s + w / 4) acceleration
    tilt + j yaw = (gain + j lead_gain) swing
    collective = Re((collective_gain + j collective_lead_gain) swing)

At the mode's frequency w the pattern so turns the way the rotor does. A blade then pitches at the difference of the two
speeds, which takes a fraction of the travel of a pattern that swings to and fro. Its tilt moment would ring the
fore-aft mode, which has much the same frequency; the collective pitch cancels that by thrust.

What it does not do is left to the generator: in light wind, at the pitch stop, at its own limit and after a fault.
"""

from functools import partial

import numpy as np

from rotorloop.blocks import biquad, lag, table
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import clamp, magnitude, smooth_step
from rotorloop.blocks.table import Cursor
from rotorloop.files import InputError
from rotorloop.law import (
    Additions,
    Conditions,
    Measurements,
    Station,
    System,
    Tuner,
    Vector,
    channel,
    kernel,
    parameters,
    quantity,
    scheduled,
    state,
)

NAME = "cyclic side-side damper"
ACTUATORS, PARTS = ("pitch_cos", "pitch_sin", "pitch"), ("", "collective_")
WASHOUT = 0.25  # over the mode's frequency; it keeps out a sensor's bias
FULL_WIND = 1.15  # over rated wind: nearer to rated, pitch gives little side force, and the gain rises no further


@parameters
class Parameters:
    """Damps the tower's side-side mode by individual pitch, and takes that share of the work off [side_damper]."""

    enabled: bool = quantity(default=True, doc="Whether the damper acts")
    frequency: float = quantity("Hz", low=0.001, high=20, doc="Centre of the filter: the mode's frequency")
    damping: float = quantity(low=0.01, high=10, default=0.7, doc="Damping ratio of that filter")
    gain: Vector = scheduled("rad s^2/m", low=-100, high=100, doc="Tilt pitch in phase with the filtered acceleration")
    lead_gain: Vector = scheduled("rad s^2/m", low=-100, high=100, doc="The same, a quarter of a cycle ahead")
    collective_gain: Vector = scheduled("rad s^2/m", low=-100, high=100, default=[0], doc="Collective pitch in phase")
    collective_lead_gain: Vector = scheduled("rad s^2/m", low=-100, high=100, default=[0], doc="The same, ahead")
    share: Vector = scheduled("", low=0, high=1, default=[0], doc="Of its gain, that [side_damper] gives up meanwhile")
    max_pitch: float = quantity("deg", low=0.01, high=20, default=3, doc="Largest amplitude of the cyclic pitch")
    stop: float = quantity(
        "deg", low=-90, high=90, default=0, doc="Collective pitch at which it rests; in full from `max_pitch` above"
    )


@state
class State:
    bias: Lag
    filter: Biquad
    damper_tilt: float = channel("rad", "Pitch amplitude with cos(azimuth) that the cyclic damper adds")
    damper_yaw: float = channel("rad", "The same with sin(azimuth)")
    damper_collective: float = channel("rad", "Collective pitch with which it spares the fore-aft mode")
    pitch_share: float = channel("-", "Share of the side-side damping that pitch has taken over from the torque")


@kernel
def start(p: Parameters, s: State, m: Measurements, now: Conditions) -> None:
    lag.start(s.bias, 1 / (WASHOUT * p.frequency), now.dt, 0.0)
    biquad.start(s.filter, p.frequency, p.damping, now.dt, 0.0)


@kernel
def _gain(at: Cursor, along: Vector, ahead: Vector) -> complex:
    return complex(table.read(at, along.values), table.read(at, ahead.values))


@kernel
def step(p: Parameters, s: State, m: Measurements, now: Conditions, add: Additions) -> None:
    seldom()
    at = now.cursor
    biquad.step(s.filter, m.side_acceleration - lag.step(s.bias, m.side_acceleration))
    swing = complex(s.filter.band, 2 * p.damping * s.filter.low)
    cyclic = _gain(at, p.gain, p.lead_gain) * swing
    collective = _gain(at, p.collective_gain, p.collective_lead_gain) * swing

    room = smooth_step(now.collective_pitch - p.stop, 0.0, p.max_pitch)
    fits = p.max_pitch / max(magnitude(cyclic), p.max_pitch)
    weight = now.cyclic_weight * room * fits
    s.pitch_share = weight * table.read(at, p.share.values)

    weight *= now.side_weight
    s.damper_tilt, s.damper_yaw = weight * cyclic.real, weight * cyclic.imag
    s.damper_collective = clamp(weight * collective.real, -p.max_pitch, p.max_pitch)
    add.pitch += s.damper_collective
    add.tilt_pitch += s.damper_tilt
    add.yaw_pitch += s.damper_yaw


def _room(d: Tuner, station: Station) -> float:
    x = float(np.clip((station.pitch - d["cyclic_damper.stop"]) / d["cyclic_damper.max_pitch"], 0, 1))
    return x**2 * (3 - 2 * x)


def share(d: Tuner, station: Station) -> float:
    """Return what the torque gives up at a station, with individual pitch fully set in."""
    if not (station.is_above_rated and d["cyclic_damper.enabled"]):
        return 0.0
    return _room(d, station) * d.at("cyclic_damper.share", station)


def model(d: Tuner, station: Station) -> System | None:
    if not station.is_above_rated:
        return None
    centre, width = d["frequency"], 2 * d["damping"] * d["frequency"]
    poles = np.polymul([1, width, centre**2], [1, WASHOUT * centre]).tolist()
    cyclic, collective = (
        _room(d, station) * width * complex(d.at(f"{part}gain", station), d.at(f"{part}lead_gain", station))
        for part in PARTS
    )
    parts = [
        d.transfer([gain.real, -gain.imag * centre, 0], poles, "side_acceleration", actuator)
        for gain, actuator in zip((cyclic, -1j * cyclic, collective), ACTUATORS, strict=True)
        if gain
    ]
    return d.parallel(*parts) if parts else None


LOOPS = {NAME: model}


def _asked_share(d: Tuner) -> float:
    """Waves make the torque's work, and so the power's swing, large. On land it is not worth the travel."""
    machine = d.inner.machine
    can = machine.blades == 3 and not d.inner.is_asked_for("fixed_pitch")
    is_refused = d.is_held("enabled") and not d["enabled"]
    in_waves = machine.wave_loads and not machine.platform and not d.inner.is_asked_for("support_lqr")
    is_advised = can and in_waves and d["side_damper.enabled"] and not d.inner.is_collective()
    if not is_refused and (is_advised or d.inner.holds_any()):
        d.put("tuning.side_pitch_share", 1.0)
    asked = 0.0 if is_refused else d["tuning.side_pitch_share"]
    if asked and not can:
        raise InputError("tuning.side_pitch_share: the cyclic damper needs a rotor of three blades that pitch")
    return asked


def _dashpot(d: Tuner, station: Station) -> tuple[complex, complex]:
    """Return the cyclic and the collective gain that add all of tuning.side_damping, and no fore-aft force."""

    def answers(*sources: str) -> list[list[complex]]:
        planes = "side_acceleration", "fore_aft_acceleration"
        return [[d.gain_at(station.plant, d.side_frequency, u, y) for u in sources] for y in planes]

    side, fore_aft = np.linalg.solve(answers("side_force", "fore_aft_force"), answers(*ACTUATORS))
    collective = -(fore_aft[0] - 1j * fore_aft[1]) / fore_aft[2]
    force = 2j * d["tuning.side_damping"] * d.inner.machine.side.mass
    gain = force / (side @ [1, -1j, collective]) * (1 - 1j * WASHOUT)
    return complex(gain), complex(gain * collective)


def _apply(d: Tuner, station: Station, ideal: tuple[complex, complex], most: float, scale: float) -> None:
    d.put_at("share", station, scale * most)
    for part, gain in zip(PARTS, ideal, strict=True):
        d.put_at(f"{part}gain", station, scale * most * gain.real)
        d.put_at(f"{part}lead_gain", station, scale * most * gain.imag)


def tune(d: Tuner) -> None:
    """Take the gains that act as a dashpot at each entry, for as much of the work as is asked and the margins allow."""
    asked = _asked_share(d)
    if not (asked or d.inner.is_asked_for("cyclic_damper")):
        d.put("enabled", False)
        return
    d.put("frequency", d.side_frequency)
    d.put("stop", d["actuator.min_angle"])
    d.put("gain", 0.0)
    d.put("lead_gain", 0.0)
    ideals = [_dashpot(d, station) for station in d.above_rated]
    sizes = np.abs(ideals)[:, 0]
    largest = np.interp(FULL_WIND * d.rated_wind, [station.wind for station in d.above_rated], sizes)
    for station, ideal, size in zip(d.above_rated, ideals, sizes, strict=True):
        d.inner.back_off_early([station], partial(_apply, d, station, ideal, min(asked, float(largest / size))))
