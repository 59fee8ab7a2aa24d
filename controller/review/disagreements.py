"""Values that the reader takes, each being in its range, but that cannot all be meant."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rotorloop.parameters.values import Parameters

FAR = 3.0  # a factor that no design has between the rated torque and the torque's limit or curve
SLOWEST_PITCH = 0.5  # deg/s; a lower limit is likelier one in rad/s
RATINGS = ("turbine.rated_power", "turbine.rated_speed_rpm", "turbine.gear_ratio", "turbine.generator_efficiency")


class Disagreement(NamedTuple):
    keys: tuple[str, ...]
    text: str


def rated_speed(p: Parameters) -> float:
    """The generator's, in rad/s."""
    return float(p["turbine.rated_speed_rpm"] * math.pi / 30 * p["turbine.gear_ratio"])


def rated_torque(p: Parameters) -> float:
    return float(p["turbine.rated_power"] / p["turbine.generator_efficiency"] / rated_speed(p))


def _torque(p: Parameters) -> Iterator[Disagreement]:
    power, rated, most = p["turbine.rated_power"], rated_torque(p), p["torque.max_torque"]
    needs = f"turbine.rated_power = {power:.0f} W takes a torque of {rated:.0f} N m"
    if (share := p["setpoints.power"]) * rated > 1.002 * most:
        needs += f", times setpoints.power = {share:g}" * (share != 1)
        reached = most / rated * power / 1e3
        text = f"{needs}, but torque.max_torque is {most:.0f}, so the power stays near {reached:.0f} kW"
        yield Disagreement((*RATINGS, "setpoints.power", "torque.max_torque"), text)
    curve = p["torque.gain"] * rated_speed(p) ** 2
    if min(most, curve) > FAR * rated:
        text = f"{needs}, but torque.gain and torque.max_torque are for {min(most, curve):.0f}. The power is in watts"
        yield Disagreement(RATINGS, text)
    elif not rated / FAR**2 < curve < rated * FAR**2 and p["torque.law"] != "tip_speed_ratio":
        text = f"{needs}, but torque.gain gives {curve:.0f} at rated speed. It is for the generator's speed in rad/s"
        yield Disagreement((*RATINGS, "torque.gain"), text)
    if p["sensors.max_torque"] < min(most, rated):
        text = "sensors.max_torque is below the rated torque, which would count as a failed sensor"
        yield Disagreement((*RATINGS, "sensors.max_torque"), text)
    if p["esc.enabled"] and not p["esc.min_gain"] <= p["torque.gain"] <= p["esc.max_gain"]:
        keys = "esc.enabled", "esc.min_gain", "esc.max_gain", "torque.gain"
        yield Disagreement(keys, "torque.gain lies outside the range from esc.min_gain to esc.max_gain")


def _speed(p: Parameters) -> Iterator[Disagreement]:
    rated, share, trip = p["turbine.rated_speed_rpm"], p["setpoints.speed"], p["supervisor.overspeed_trip"]
    if trip < 1.02 * share:
        text = f"supervisor.overspeed_trip = {trip:g} trips at the speed that is aimed for, {share:g} of rated"
        yield Disagreement(("supervisor.overspeed_trip", "setpoints.speed"), text)
    if p["sensors.max_rotor_speed_rpm"] < 1.1 * share * rated:
        text = "sensors.max_rotor_speed_rpm is so near the rated speed that a gust would count as a failed sensor"
        yield Disagreement(("sensors.max_rotor_speed_rpm", "turbine.rated_speed_rpm", "setpoints.speed"), text)
    if share * rated < (least := p["torque.min_speed_rpm"]):
        text = f"setpoints.speed asks for {share * rated:.3g} rpm, which is below torque.min_speed_rpm = {least:g}"
        yield Disagreement(("setpoints.speed", "torque.min_speed_rpm"), text)
    if p["avoidance.enabled"] and p["avoidance.high_speed_rpm"] <= least:
        text = "the band of [avoidance] lies below torque.min_speed_rpm, where the rotor does not run"
        yield Disagreement(("avoidance.enabled", "avoidance.high_speed_rpm", "torque.min_speed_rpm"), text)


def _pitch(p: Parameters) -> Iterator[Disagreement]:
    stops = "actuator.min_angle_deg", "actuator.max_angle_deg"
    low, high = (p[key] for key in stops)
    for key in ("supervisor.idle_pitch_deg", "open_loop.pitch_deg", "fixed_pitch.angle_deg"):
        switch = f"{key.partition('.')[0]}.enabled"
        if p.get(switch, True) and (beyond := [x for x in np.ravel(p[key]) if not low - 1e-3 <= x <= high + 1e-3]):
            text = f"{key} asks for {beyond[0]:g} deg, but the actuator reaches from {low:g} to {high:g}"
            yield Disagreement((key, switch, *stops), text)
    if p["min_pitch.enabled"] and (least := min(p["min_pitch.by_wind_deg"])) < low - 0.01:
        text = f"min_pitch.by_wind_deg goes down to {least:g}, but actuator.min_angle_deg = {low:g} comes first"
        yield Disagreement(("min_pitch.by_wind_deg",), text)
    if (rate := p["actuator.max_rate_deg_s"]) < SLOWEST_PITCH:
        text = f"actuator.max_rate_deg_s = {rate:g} takes {90 / rate:.0f} s to feather. It is in deg/s, not rad/s"
        yield Disagreement(("actuator.max_rate_deg_s",), text)


def _supervisor(p: Parameters) -> Iterator[Disagreement]:
    pairs = [("supervisor.start_time", "supervisor.stop_time"), ("supervisor.cut_in_wind", "supervisor.restart_wind")]
    pairs += [("supervisor.cut_out_wind", "supervisor.storm_wind")]
    pairs += [("excitation.start_time", "supervisor.stop_time")] * p["excitation.enabled"]
    for first, second in pairs:
        if p[first] > p[second]:
            yield Disagreement((first, second), f"{first} = {p[first]:g} lies beyond {second} = {p[second]:g}")
    if p["yaw.enabled"] and abs(p["yaw.offset_deg"]) >= p["supervisor.yaw_trip_deg"]:
        keys = "yaw.enabled", "yaw.offset_deg", "supervisor.yaw_trip_deg"
        yield Disagreement(keys, "yaw.offset_deg steers to a yaw error at which supervisor.yaw_trip_deg trips")


def _others(p: Parameters) -> Iterator[Disagreement]:
    densities = "wind_estimator.air_density", "blade_model.air_density"
    if p["wind_estimator.enabled"] and p["blade_model.enabled"] and abs(p[densities[0]] / p[densities[1]] - 1) > 0.005:
        yield Disagreement(densities, " but ".join(f"{key} is {p[key]:g}" for key in densities))
    if p["open_loop.enabled"] and (peak := max(p["open_loop.torque"], default=0)):
        keys, most = ("open_loop.torque", "open_loop.enabled", "torque.max_torque"), p["torque.max_torque"]
        if peak > 1.001 * most:
            yield Disagreement(keys, f"open_loop.torque asks for {peak:g} N m, but torque.max_torque is {most:g}")
        elif peak < 0.005 * most:
            text = f"open_loop.torque is {peak:g} N m at most, and the rated torque is {rated_torque(p):.0f} N m"
            yield Disagreement(keys, text)


def found_in(p: Parameters) -> list[Disagreement]:
    return [*_torque(p), *_speed(p), *_pitch(p), *_supervisor(p), *_others(p)]
