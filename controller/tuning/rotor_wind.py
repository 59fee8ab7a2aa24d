"""The wind estimator: the rotor's table of torque, and noises that give the filter its bandwidth."""

import math

import numpy as np

from rotorloop.tuning.design import Design
from rotorloop.turbine import bem

PITCHES = np.r_[np.arange(-2, 10, 1.5), np.arange(10, 33, 2), 35, 40, 47, 55, 65, 77, 90]
RATIOS = np.r_[np.arange(0, 9, 0.4), 9.2, 9.7, 10.3, 11, 12, 13.5, 15, 18, 25]
WIND_NOISE = 0.03  # 1/s^0.5: Kaimal turbulence of class B, averaged over a rotor, changes about this fast
BLADE_SHARE, UNEVEN_GAIN = 0.6, 0.9  # for the least error in class B, on the plant and in OpenFAST
LENGTH = 6.0  # of the turbulence, in rotor radii
BANDWIDTH = 1.2  # over rated rotor speed; a faster filter would pass the 3p torque on as wind


def tune(d: Design) -> None:
    machine = d.machine
    d.put("wind_estimator.air_density", machine.air_density)
    d.put("wind_estimator.wake_length", 0.7 * machine.radius)
    d.put("wind_estimator.inertia", machine.inertia)
    d.put(
        "wind_estimator.pitch",
        d["actuator.min_angle"] * (1 - np.radians(PITCHES) / (0.5 * math.pi)) + np.radians(PITCHES),
    )
    d.put("wind_estimator.tip_speed_ratio", RATIOS)
    pitch, ratio = d.table("wind_estimator.pitch"), d.table("wind_estimator.tip_speed_ratio")
    torque = bem.solve(machine, 1.0, ratio / machine.radius, pitch[:, None]).torque
    d.put(
        "wind_estimator.torque_coefficient",
        np.round(torque / (0.5 * machine.air_density * math.pi * machine.radius**3), 6),
    )

    # Wind and speed form a double integrator, whose filter has the bandwidth sqrt(wind noise * gain / speed noise).
    point = d.above_rated[len(d.above_rated) // 3].point
    low, high = bem.solve(machine, point.wind + np.array([-0.25, 0.25]), point.speed, point.pitch).torque
    gain = (high - low) / 0.5 / machine.inertia
    d.put("wind_estimator.blade_share", BLADE_SHARE)
    d.put("wind_estimator.uneven_gain", UNEVEN_GAIN)
    d.put("wind_estimator.wind_noise", WIND_NOISE)
    d.put(
        "wind_estimator.speed_noise",
        d["wind_estimator.wind_noise"] * point.wind * gain / (BANDWIDTH * d.rated_speed) ** 2,
    )
    d.put("wind_estimator.torque_noise", 0.01 * d.rated_torque * d.gearing)

    d.switch_off("two_scale_wind.enabled")
    d.put("two_scale_wind.length", LENGTH * machine.radius)
    d.put("two_scale_wind.torque_corner", d["speed_filter.corner"] / max(d["speed_filter.damping"] / 0.7, 1))
