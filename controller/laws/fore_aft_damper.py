"""Fore-aft tower damper: collective pitch against the tower top's motion.

    pitch = (gain + lead_gain s / (1 + lead_time s)) s / (s^2 + 2 z w s + w^2) acceleration

Well above w the last factor integrates, so `gain` acts on the velocity; a sensor's bias cannot wind it up. With w at
the tower's frequency it leads the velocity by 90 degrees, most of which the actuator and the blades use up.

In light wind the pitch lies at its stop, and a rotor whose blades pass at the tower's frequency rings it most. There
the damper has gains of its own, and gives only the half of each swing that adds pitch. That takes the same travel as a
whole swing of half the gain about a raised pitch, and a third less energy.
"""

from enum import IntEnum
from functools import partial

import numpy as np

from rotorloop.blocks import biquad, lag, table
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import clamp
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

LIGHT_FADE = 0.1  # of rated speed
ADDED_DAMPING = 0.08  # where the optimiser starts


class Source(IntEnum):
    ACCELEROMETER = 0
    BLADE_LOADS = 1


@parameters
class Parameters:
    """Damps the tower's fore-aft mode through collective pitch."""

    enabled: bool = quantity(default=True, doc="Whether the damper acts")
    source: Source = quantity(
        default="accelerometer", doc="What tells it the motion. Without the tower observer it is the accelerometer"
    )
    gain: Vector = scheduled("rad s/m", low=0, high=100, doc="Pitch for each m/s of downwind velocity")
    lead_gain: Vector = scheduled("rad s^2/m", low=-100, high=100, default=[0], doc="Pitch for each m/s^2 of its rate")
    frequency: float = quantity("Hz", low=0.001, high=20, doc="Centre of the filter that integrates the acceleration")
    damping: float = quantity(low=0.01, high=10, default=0.4, doc="Damping ratio of that filter")
    lead_time: float = quantity("s", low=0.001, high=10, default=0.2, doc="Time constant on the velocity's rate")
    light_gain: float = quantity("rad s/m", low=0, high=100, default=0, doc="The gain in light wind, before the fade")
    light_lead_gain: float = quantity("rad s^2/m", low=-100, high=100, default=0, doc="The lead gain there")
    light_until: float = quantity(low=0, high=2, default=2, doc="Share of rated speed by which they have faded out")
    max_pitch: float = quantity("deg", low=0, high=45, default=3, doc="Largest pitch that the damper may add")


@state
class State:
    filter: Biquad
    rate: Lag
    fore_aft_pitch: float = channel("rad", "Pitch that the fore-aft damper adds")


@kernel
def start(p: Parameters, s: State, m: Measurements, now: Conditions) -> None:
    biquad.start(s.filter, p.frequency, p.damping, now.dt, 0.0)
    lag.start(s.rate, p.lead_time, now.dt, 0.0)


@kernel
def step(p: Parameters, s: State, m: Measurements, now: Conditions, add: Additions) -> None:
    """More pitch is less thrust, which is what a tower moving downwind needs."""
    if now.fixed_pitch:
        return
    observed = p.source == Source.BLADE_LOADS and now.has_tower_observer
    acceleration = now.tower_acceleration if observed else m.fore_aft_acceleration
    biquad.step(s.filter, acceleration)
    velocity = s.filter.band / (2 * p.damping * p.frequency)
    rate = lag.step(s.rate, acceleration - s.filter.band - s.filter.low)
    wanted = table.read(now.cursor, p.gain.values) * velocity + table.read(now.cursor, p.lead_gain.values) * rate
    s.fore_aft_pitch = now.load_fade * clamp(wanted, -p.max_pitch, p.max_pitch)
    if now.load_fade < 1 and now.generating:
        weight = clamp(
            (p.light_until - now.filtered_speed / now.rated_speed) * (1 / LIGHT_FADE), 0.0, 1 - now.load_fade
        )
        light = p.light_gain * velocity + p.light_lead_gain * rate
        s.fore_aft_pitch += weight * clamp(light, 0.0, p.max_pitch)
    add.pitch += s.fore_aft_pitch


def _transfer(d: Tuner, gain: float, lead_gain: float) -> System:
    centre, lead_time = d["frequency"], d["lead_time"]
    poles = np.polymul([1, 2 * d["damping"] * centre, centre**2], [lead_time, 1]).tolist()
    return d.transfer([gain * lead_time + lead_gain, gain, 0], poles, "fore_aft_acceleration", "pitch")


def _law(d: Tuner, station: Station, gain: float, lead_gain: float) -> System:
    law = _transfer(d, gain, lead_gain)
    if d.choice("source") == "blade_loads" and d["tower_observer.enabled"]:
        return d.series(d.inner.tower_observer(station), law)
    return law


def model(d: Tuner, station: Station) -> System | None:
    return _law(d, station, d.at("gain", station), d.at("lead_gain", station)) if station.is_above_rated else None


def light_model(d: Tuner, station: Station) -> System | None:
    """Half a swing has half the fundamental."""
    weight = 0.5 * float(np.clip((d["light_until"] - station.rotor_speed / d.rated_speed) / LIGHT_FADE, 0.0, 1.0))
    gains = weight * d["light_gain"], weight * d["light_lead_gain"]
    return _law(d, station, *gains) if any(gains) and not station.is_above_rated else None


LIGHT = "light-wind damper"
LOOPS = {"fore-aft damper": model, LIGHT: light_model}


def _apply(d: Tuner, station: Station, gain: float, lead_gain: float, scale: float) -> None:
    d.put_at("gain", station, scale * gain)
    d.put_at("lead_gain", station, scale * lead_gain)


def dashpot_gains(d: Tuner, station: Station, added_damping: float) -> tuple[float, float]:
    """Return the two gains that make it a pure dashpot despite the lag of the actuator and the blades."""
    frequency = d.inner.machine.fore_aft.frequency
    each = np.array([d.gain_at(_transfer(d, *unit), frequency, "fore_aft_acceleration", "pitch") for unit in np.eye(2)])
    ideal = d.inner.dashpot(station, "fore_aft", "pitch", added_damping)
    gain, lead_gain = np.linalg.solve([each.real, each.imag], [ideal.real, ideal.imag])
    return max(float(gain), 0.0), float(lead_gain)


def tune(d: Tuner) -> None:
    frequency = d.inner.machine.fore_aft.frequency
    d.put("frequency", frequency)  # so that it leaves the speed loop's band alone
    d.put("lead_time", 0.5 / frequency)
    for station in d.above_rated:
        d.back_off([station], partial(_apply, d, station, *dashpot_gains(d, station, ADDED_DAMPING)))
