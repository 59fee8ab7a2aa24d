"""ROSCO's estimator of the wind as ours: the same filter, on the same table of the rotor."""

import math

import numpy as np

from rotorloop.bindings.rosco.findings import Findings
from rotorloop.bindings.rosco.speed_loops import HZ
from rotorloop.blocks.declare import Array
from rotorloop.observers.rotor_wind import AXIS_POINTS
from rotorloop.tuning.rotor_wind import LENGTH
from rotorloop.turbine import bem, cp_table
from rotorloop.turbine.machine import Machine

ACCELERATION_DENSITY = 1e-5  # rad^2/s^3, of the noise that ROSCO's filter assumes
MORE_PITCHES, MORE_RATIOS = np.radians([40, 52, 68, 90]), np.array([0, 1, 18, 25])


def _widened(axis: Array, more: Array) -> Array:
    """Return as much of an axis as fits, with the points of `more` that lie beyond its ends."""
    more = more[(more < axis[0]) | (more > axis[-1])]
    kept = np.unique(np.linspace(0, len(axis) - 1, min(len(axis), AXIS_POINTS - len(more))).round().astype(int))
    return np.sort(np.r_[axis[kept], more])


def _table(c: Findings, machine: Machine, table: cp_table.CpTable) -> None:
    """A stop leaves ROSCO's table, and there the turbine's own rotor stands in. ROSCO's gearbox has no losses."""
    stretch = machine.radius / c.file.positive("WE_BladeRadius")
    pitch, ratio = _widened(table.pitch, MORE_PITCHES), _widened(table.ratio * stretch, MORE_RATIOS)
    torque = bem.solve(machine, 1.0, ratio / machine.radius, pitch[:, None]).torque
    coefficient = torque / (0.5 * machine.air_density * math.pi * machine.radius**3)
    rows, columns = np.isin(pitch, table.pitch), np.isin(ratio, table.ratio * stretch) & (ratio > 0)
    power = table.power.T[np.ix_(np.isin(table.pitch, pitch[rows]), np.isin(table.ratio * stretch, ratio[columns]))]
    coefficient[np.ix_(rows, columns)] = power / (ratio[columns] * stretch**2 * machine.drive_train.gearbox_efficiency)
    c.put("wind_estimator.pitch_deg", np.degrees(pitch).round(6), "PerfFileName", "PerfTableSize")
    c.put("wind_estimator.tip_speed_ratio", ratio.round(6), "PerfFileName")
    c.put("wind_estimator.torque_coefficient", coefficient.ravel().round(6), "PerfFileName")


def convert(c: Findings) -> None:
    f, mode = c.file, c.file.mode("WE_Mode")
    if mode != 2:
        vane = "" if f.mode("Y_ControlMode") else "F_YawErr"
        unused = "WE_Gamma WE_Jtot WE_RhoAir PerfFileName PerfTableSize" if mode else vane
        c.leave_out(f"WE_Mode {unused}", "the wind is estimated by the tuner's Kalman filter")
        return
    c.leave_out("WE_FOPoles_v WE_FOPoles", "the wind's Kalman filter takes the rotor's pole from its table")
    inertia = f.positive("WE_Jtot")
    c.put("two_scale_wind.enabled", True, "WE_Mode")
    c.copy("two_scale_wind.length", "WE_BladeRadius", LENGTH)
    c.copy("two_scale_wind.torque_corner_hz", "F_LPFCornerFreq", HZ)
    c.put("wind_estimator.inertia", inertia / (c.machine.drive_train.gearbox_efficiency if c.machine else 1), "WE_Jtot")
    c.put("wind_estimator.torque_noise", inertia * math.sqrt(ACCELERATION_DENSITY), "WE_Jtot")
    c.copy("wind_estimator.air_density", "WE_RhoAir")
    c.settings |= {f"wind_estimator.{key}": 0.0 for key in ("blade_share", "uneven_gain")}
    if not (path := f.file("PerfFileName")).is_file():
        c.leave_out("PerfFileName PerfTableSize", f"{path} is not there, so the turbine's own rotor stands in")
    elif c.machine:
        _table(c, c.machine, cp_table.read(path))
    else:
        c.leave_out("PerfFileName PerfTableSize", "the turbine's own rotor stands in")
