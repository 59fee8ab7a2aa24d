"""Collective pitch: the PI that places the rigid rotor's poles, slowed down until the margins hold."""

from functools import partial

from rotorloop.linear.system import System, gain_at, series, transfer
from rotorloop.tuning import speed_filter
from rotorloop.tuning.design import Design, Station

FREQUENCY, DAMPING = 0.3, 0.9  # where the optimiser starts; the frequency is over rated rotor speed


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
    d.put_at("pitch.proportional_gain", station, max(2 * damping * frequency - drag, damping * frequency) / authority)
    d.put_at("pitch.integral_gain", station, frequency**2 / authority)


def tune(d: Design) -> None:
    d.laws["collective pitch"] = law
    for station in d.above_rated:
        d.back_off([station], partial(_apply, d, station))
