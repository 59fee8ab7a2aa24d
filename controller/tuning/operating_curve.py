"""The steady part of a tuning: ratings, the torque gain, peak shaving, and the points on which loops are designed."""

import math

import numpy as np

from rotorloop.files import InputError
from rotorloop.tuning.design import Design
from rotorloop.turbine import bem, operation
from rotorloop.turbine.operation import Point

LIGHTEST_WIND = 3.0  # m/s, at which the table of the least pitch begins
MOST_TORQUE, FLOATING_TORQUE = 1.1, 1.04  # over rated
GUST_MARGIN = 0.1  # over rated wind; normal turbulence seldom outruns the filter by as much
SHAVING_LAG = 0.63  # rad of the rotor's turn: a gust's thrust is there within a blade's passage
SCHEDULE = np.radians([2, 4, 6.5, 9.5, 13, 17, 21, 26, 32])  # above the best pitch


def _boost(d: Design) -> float:
    """Return the most torque that the set-points ask for, over rated."""
    power = d["setpoints.power"] * d.table("rating_series.power").max() * d.table("soft_cut_out.power").max()
    return max(float(power), d["setpoints.torque"])


def _ratings(d: Design) -> None:
    train = d.machine.drive_train
    d.put("turbine.gear_ratio", train.gear_ratio)
    d.put("turbine.generator_efficiency", train.generator_efficiency)
    d.put("turbine.gearbox_efficiency", train.gearbox_efficiency)
    d.put("turbine.rotor_radius", d.machine.radius)
    d.put("turbine.blades", d.machine.blades)
    if d["turbine.blades"] != d.machine.blades:
        raise InputError(f"turbine.blades is {d['turbine.blades']:g}, but the deck's rotor has {d.machine.blades}")
    if d.machine.blades != 3:  # each of these takes three
        for section in ("blade_wind", "tower_observer"):
            d.switch_off(f"{section}.enabled")
    # A floater holds its torque above rated, so only its feedback needs headroom, and what it takes loads the shaft.
    holds_power = "torque.above_rated" in d.fixed and d.values["torque.above_rated"] == "constant_power"
    needs_little = d.machine.platform and not holds_power and not d.is_asked_for("support_lqr")
    d.put("torque.max_torque", (FLOATING_TORQUE if needs_little else MOST_TORQUE) * _boost(d) * d.rated_torque)
    d.put("torque.max_rate", 0.9 * d.rated_torque)
    d.put("sensors.max_rotor_speed", 3 * d.rated_speed)
    d.put("sensors.north", d.machine.north)
    d.put("sensors.max_torque", 5 * d.rated_torque)


def _refuse_ratings(d: Design, why: str) -> InputError:
    power, rpm = d["turbine.rated_power"], d.rated_speed * 30 / math.pi
    return InputError(
        f"a rotor of {d.machine.radius:.0f} m radius {why} {power:g} W at {rpm:g} rpm. "
        "The rated power is in watts, and the rated speed is the rotor's, in rpm"
    )


def put_least_pitch(d: Design) -> None:
    machine, stop, best, rated_wind = d.machine, d["actuator.min_angle"], d.optimum, d.rated_wind
    winds = np.r_[
        np.linspace(min(LIGHTEST_WIND, 0.5 * rated_wind), rated_wind, 30), rated_wind * np.linspace(1.05, 2.5, 12)
    ]
    speeds = d.speed_at(winds)
    slowest = speeds <= d["torque.min_speed"]
    pitch = np.where(slowest, operation.pitch_for_power(machine, winds, speeds, stop), best.pitch)
    peak = bem.solve(machine, winds, speeds, pitch).thrust[winds <= rated_wind].max()
    pitch = np.maximum(pitch, operation.pitch_for_thrust(machine, winds, speeds, d["tuning.thrust_limit"] * peak, stop))
    d.put("min_pitch.wind_time", SHAVING_LAG / d.rated_speed)
    d.put("min_pitch.gust_margin", GUST_MARGIN * rated_wind)
    d.put("min_pitch.wind", winds)
    d.put("min_pitch.by_wind", np.interp(d.table("min_pitch.wind"), winds, pitch))

    power = bem.solve(machine, winds, speeds, pitch).torque * speeds / (d.rated_torque * d.gearing * d.rated_speed)
    d.put("min_pitch.power", np.linspace(0, 1, 21))
    d.put("min_pitch.by_power", np.interp(d.table("min_pitch.power"), np.maximum.accumulate(power), pitch))


def _takeover_pitch(d: Design) -> float:
    """Return the pitch at which the speed loop takes over from peak shaving, in a steady wind."""
    winds = d.rated_wind * np.linspace(1, 1.5, 51)
    least = np.interp(winds, d.table("min_pitch.wind"), d.along("min_pitch.by_wind", "min_pitch.wind"))
    torques = bem.solve(d.machine, winds, d.rated_speed, least).torque
    return float(least[np.argmax(torques > d.rated_torque * d.gearing)])


def rated_wind_of(d: Design) -> float:
    machine, torque = d.machine, d.rated_torque * d.gearing
    if not 20 < d.rated_speed * machine.radius < 160:
        raise _refuse_ratings(d, f"has a tip speed of {d.rated_speed * machine.radius:.0f} m/s for")
    best = d.optimum
    rated_wind = float(operation.wind_for_torque(machine, d.rated_speed, best.pitch, torque)[0])
    swept = 0.5 * machine.air_density * math.pi * machine.radius**2
    if not rated_wind < 25 or torque * d.rated_speed < swept * best.power_coefficient * 4**3:
        raise _refuse_ratings(d, "has no rated wind between 4 and 25 m/s for")
    return rated_wind


def tune(d: Design) -> None:
    _ratings(d)
    d.rated_wind = rated_wind = rated_wind_of(d)
    machine, best, ratio, torque = d.machine, d.optimum, d["turbine.gear_ratio"], d.rated_torque * d.gearing
    d.put("torque.gain", best.torque_gain / (d.gearing * ratio**2))
    d.put("torque.tip_speed_ratio", best.tip_speed_ratio)
    at_cut_in = best.tip_speed_ratio * d["supervisor.cut_in_wind"] / machine.radius
    d.put("torque.min_speed", min(at_cut_in, 0.6 * d.rated_speed))
    if d["torque.min_speed"] > d.rated_speed:
        raise InputError(f"the least rotor speed, {d.values['torque.min_speed_rpm']} rpm, is above the rated one")
    d.put("sensors.max_root_moment", 10 * d.rated_flow.root_moment)
    put_least_pitch(d)

    for speed in (max(d["torque.min_speed"], 0.2 * d.rated_speed), d.rated_speed):
        d.add_station(Point(min(speed * machine.radius / best.tip_speed_ratio, rated_wind), speed, best.pitch), None)
    pitches = best.pitch + SCHEDULE
    if machine.platform and d["min_pitch.enabled"]:  # no gains would hold the platform where the loop never works
        first = _takeover_pitch(d)
        pitches = np.r_[first, pitches[pitches > first + SCHEDULE[0]]] if first > pitches[0] else pitches
    d.put("schedule.pitch", pitches[operation.wind_for_torque(machine, d.rated_speed, pitches, torque) < 45])
    pitches = d.table("schedule.pitch")
    for entry, wind in enumerate(operation.wind_for_torque(machine, d.rated_speed, pitches, torque)):
        if not wind < 60:
            raise InputError(
                f"schedule.pitch_deg: no wind gives rated power at {math.degrees(pitches[entry]):g} degrees"
            )
        d.add_station(Point(float(wind), d.rated_speed, float(pitches[entry])), entry)
