"""Collective pitch: the PI that places the rigid rotor's poles, slowed down until the margins hold."""

from functools import partial

from rotorloop.linear.system import System, gain_at, series, transfer
from rotorloop.tuning import speed_filter
from rotorloop.tuning.design import Design, Station

FREQUENCY, DAMPING = 0.3, 0.9  # where the optimiser starts; the frequency is over rated rotor speed
GAINS = ("pitch.proportional_gain", "pitch.integral_gain")
# The most of the proportional over the integral gain: in s, and in rad of the rotor's turn.
LONGEST_RESET, RESET_ANGLE = 35.0, 15.0
LARGEST_JUMP = 1.8  # factor between the gains of neighbouring entries


def longest_reset(d: Design) -> float:
    """Less integral action would lower the fatigue in turbulence, and leave the speed high long after a step."""
    return LONGEST_RESET if d.machine.platform else min(RESET_ANGLE / d.rated_speed, LONGEST_RESET)


def law(d: Design, station: Station) -> System | None:
    if station.entry is None:
        return None
    gains = [d.at("pitch.proportional_gain", station), d.at("pitch.integral_gain", station)]
    return series(speed_filter.model(d), transfer(gains, [1, 0], "filtered_speed", "pitch"))


def _apply(d: Design, station: Station, scale: float) -> None:
    """Near the loop's frequency the rotor is -authority / (s + drag), from pitch to generator speed."""
    frequency, damping = scale * FREQUENCY * d.rated_speed, DAMPING
    plant = station.feedback.plant
    inverse = -1 / gain_at(plant, frequency, "pitch", "generator_speed")
    drag = -(gain_at(plant, frequency, "torque", "generator_speed") ** -1).real
    drag *= d.gearing * d["turbine.gear_ratio"] / d.machine.inertia
    authority = abs(complex(drag, frequency) / inverse)
    proportional = max(2 * damping * frequency - drag, damping * frequency) / authority
    d.put_at("pitch.proportional_gain", station, proportional)
    d.put_at("pitch.integral_gain", station, max(frequency**2 / authority, proportional / longest_reset(d)))


def tune(d: Design) -> None:
    d.laws["collective pitch"] = law
    for station in d.above_rated:
        d.back_off([station], partial(_apply, d, station))
