"""Collective pitch: the PI that places the rigid rotor's poles, slowed down until the margins hold."""

from functools import partial

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.linear.system import System, gain_at, series, transfer
from rotorloop.tuning import speed_filter
from rotorloop.tuning.design import Design, Station
from rotorloop.turbine import bem, operation

FREQUENCY, DAMPING = 0.3, 0.9  # where the optimiser starts; the frequency is over rated rotor speed
GAINS = ("pitch.proportional_gain", "pitch.integral_gain")
# The most of the proportional over the integral gain: in s, and in rad of the rotor's turn.
LONGEST_RESET, RESET_ANGLE = 35.0, 15.0
FITTED = 30  # winds
NUDGE = 0.01  # rad and rad/s, for the slopes of the rotor's torque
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


def _placed(d: Design, winds: Array) -> tuple[Array, Array]:
    """Return the gains that give J dw/dt = dQ/dw w + dQ/dpitch pitch the poles that are asked for.

    As in ROSCO's toolbox, the wake is in balance, constant power takes from the damping, and each slope is a straight
    line over the wind, which spares the gains the rise that they would have just above rated.
    """
    machine, load = d.machine, d.rated_torque * d.gearing
    fitted = np.linspace(d.rated_wind, max(d["supervisor.cut_out_wind"], 1.5 * d.rated_wind), FITTED + 1)[1:]
    steady = operation.pitch_for_torque(machine, fitted, d.rated_speed, load, d.optimum.pitch)

    def slope(faster: float, further: float) -> Array:
        ahead, behind = (
            bem.solve(machine, fitted, d.rated_speed + sign * faster, steady + sign * further).torque
            for sign in (1, -1)
        )
        return np.asarray(np.polyval(np.polyfit(fitted, ahead - behind, 1), winds) / (2 * NUDGE * machine.inertia))

    holds_power = d.values["torque.above_rated"] == "constant_power"
    drift = slope(NUDGE, 0) + (load / (d.rated_speed * machine.inertia) if holds_power else 0.0)
    frequency, authority = d["tuning.speed_frequency"], -slope(0, NUDGE) * d["turbine.gear_ratio"]
    if authority.min() <= 0:
        raise InputError("more pitch does not slow this rotor at every wind, so no frequency can be given to its loop")
    return np.maximum(2 * d["tuning.speed_damping"] * frequency + drift, 0.0) / authority, frequency**2 / authority


def _as_asked(d: Design) -> None:
    """Give the loop the user's frequency and damping, and hold it, so that the rest is tuned around it."""
    if held := [key for key in (*GAINS, "lpv.enabled") if key in d.fixed and d.values[key]]:
        raise InputError(f"the speed loop is given by its frequency and by {held[0]}; leave out one of them")
    gains = _placed(d, winds := np.array([station.wind for station in d.above_rated]))
    for key, values in zip(GAINS, gains, strict=True):
        d.put(key, values)
    d.fixed |= set(GAINS)
    frequency, damping = d["tuning.speed_frequency"], d["tuning.speed_damping"]
    d.remarks.append(
        f"On a rigid rotor the speed loop has {frequency:g} rad/s and a damping of {damping:g} (--speed-loop)."
    )
    if (overdamped := winds[gains[0] == 0]).size:
        d.remarks.append(f"From {overdamped[0]:.1f} m/s the air alone damps it more, so it has no proportional gain.")


def tune(d: Design) -> None:
    d.laws["collective pitch"] = law
    if d["tuning.speed_frequency"]:
        _as_asked(d)
        return
    for station in d.above_rated:
        d.back_off([station], partial(_apply, d, station))
