"""Platform-motion feedback: collective pitch and generator torque against the nacelle's nodding (Lemmer et al.).

Above rated, a rotor that swings upwind speeds up, is pitched, loses thrust and swings further. Pitch with the nodding
rate puts that damping back. Torque with it takes up the change of speed, so that the speed loop need not answer it.

    rate = s / (s^2 + 0.14 w s + 0.01 w^2) acceleration
    demand = (gain s + lag_gain w) 2 z w / (s^2 + 2 z w s + w^2) rate

At the platform's frequency w, `gain` acts in phase with the rate and `lag_gain` a quarter of a cycle later.
"""

from functools import partial

import numpy as np

from rotorloop.blocks import biquad, lag, table
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import clamp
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

LEAK, LEAK_DAMPING = 0.1, 0.7  # of the integrator; its frequency is over the platform's
SILENT_TIME = 3.0  # s without any change, after which the sensor counts as dead, and in which the fall-back sets in
ACTUATORS = ("pitch", "torque")


@parameters
class Parameters:
    """Damps a floating platform's pitch mode. It reads the nacelle's nodding acceleration, record 83."""

    enabled: bool = quantity(default=True, doc="Whether the feedback acts")
    frequency: float = quantity("Hz", low=0.001, high=20, doc="Centre of the filter: the platform's pitch frequency")
    damping: float = quantity(low=0.01, high=10, default=1, doc="Damping ratio of that filter")
    pitch_gain: Vector = scheduled("s", low=-1e3, high=1e3, doc="Pitch (rad) for each rad/s of nodding downwind")
    pitch_lag_gain: Vector = scheduled("s", low=-1e3, high=1e3, default=[0], doc="The same, a quarter cycle later")
    torque_gain: Vector = scheduled("N m s", low=-1e13, high=1e13, default=[0], doc="Torque for each rad/s of nodding")
    torque_lag_gain: Vector = scheduled(
        "N m s", low=-1e13, high=1e13, default=[0], doc="The same, a quarter cycle later"
    )
    fallback: Vector = scheduled(
        "", low=0.01, high=1, default=[1], doc="Share of the speed loop's gains to keep while the sensor is dead"
    )
    max_pitch: float = quantity("deg", low=0, high=45, default=8, doc="Largest pitch that the feedback may add")
    max_torque: float = quantity("N m", low=0, high=1e10, doc="Largest torque that it may add")


@state
class State:
    integrator: Biquad
    filter: Biquad
    deafness: Lag
    previous: float
    silent_time: float
    detuning: float  # the share of its gains that the speed loop gives up
    nod_rate: float = channel("rad/s", "Nodding rate of the nacelle around the platform's frequency")
    floating_pitch: float = channel("rad", "Pitch that the platform feedback adds")
    floating_torque: float = channel("N m", "Torque that the platform feedback adds")


@kernel
def start(p: Parameters, s: State, m: Measurements, now: Conditions) -> None:
    biquad.start(s.integrator, LEAK * p.frequency, LEAK_DAMPING, now.dt, 0.0)
    biquad.start(s.filter, p.frequency, p.damping, now.dt, 0.0)
    lag.start(s.deafness, SILENT_TIME, now.dt, 0.0)


@kernel
def is_deaf(s: State) -> bool:
    return s.silent_time > SILENT_TIME


@kernel
def step(p: Parameters, s: State, m: Measurements, now: Conditions, add: Additions) -> None:
    seldom()
    at = now.cursor
    s.silent_time = s.silent_time + now.dt if m.nod_acceleration == s.previous else 0.0
    s.previous = m.nod_acceleration
    deafness = lag.step(s.deafness, 1.0 if is_deaf(s) else 0.0)
    s.detuning = deafness * (1 - table.read(at, p.fallback.values))

    biquad.step(s.integrator, 0.0 if is_deaf(s) else m.nod_acceleration)
    biquad.step(s.filter, s.integrator.band / (2 * LEAK_DAMPING * LEAK * p.frequency))
    s.nod_rate = s.filter.band
    late = 2 * p.damping * s.filter.low
    pitch = table.read(at, p.pitch_gain.values) * s.nod_rate + table.read(at, p.pitch_lag_gain.values) * late
    torque = table.read(at, p.torque_gain.values) * s.nod_rate + table.read(at, p.torque_lag_gain.values) * late

    weight = now.load_fade * (1 - deafness)
    s.floating_pitch = weight * clamp(pitch, -p.max_pitch, p.max_pitch)
    s.floating_torque = weight * clamp(torque, -p.max_torque, p.max_torque)
    add.pitch += s.floating_pitch
    add.torque += s.floating_torque


def feedback(d: Tuner, actuator: str, gain: float, lag_gain: float) -> System:
    centre = d["frequency"]
    width = 2 * d["damping"] * centre
    poles = np.polymul([1, 2 * LEAK_DAMPING * LEAK * centre, (LEAK * centre) ** 2], [1, width, centre**2]).tolist()
    return d.transfer([width * gain, width * centre * lag_gain, 0], poles, "nod_acceleration", actuator)


def _model(actuator: str, d: Tuner, station: Station) -> System | None:
    if not (station.is_above_rated and d.inner.machine.platform):
        return None
    gains = d.at(f"{actuator}_gain", station), d.at(f"{actuator}_lag_gain", station)
    return feedback(d, actuator, *gains) if any(gains) else None


LOOPS = {f"platform {actuator}": partial(_model, actuator) for actuator in ACTUATORS}


def tune(d: Tuner) -> None:
    """The gains start at zero. The tuner chooses them together with the speed loop's."""
    machine = d.inner.machine
    if machine.platform:
        d.put("frequency", machine.pitching.frequency)
        d.put("torque.above_rated", "constant_torque")  # constant power would feed the platform's swing
    elif not d.is_held("frequency"):
        if d.is_held("enabled") and d["enabled"]:
            raise InputError("floating.enabled needs a deck with a floating platform that can be modelled")
        d.put("enabled", False)
        return
    d.put("pitch_gain", 0.0)
    d.put("max_torque", 0.1 * d.rated_torque)
