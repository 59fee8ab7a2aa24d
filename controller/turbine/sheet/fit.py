"""The stand-in rotor: the generic blade that best gives a table's coefficients where the turbine runs."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from rotorloop.blocks.declare import Array
from rotorloop.turbine.cp_table import coefficients
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.operation import Optimum, optimum
from rotorloop.turbine.sheet.airflow import Shape, shaped
from rotorloop.turbine.sheet.region import BAND, Region

THRUST_WEIGHT = 0.15  # beside Cp's: programs differ more in Ct, and only peak shaving needs it closely
SUMMIT_WEIGHT = 1.0  # of the shape of the peak, which sets the torque gain and the fine pitch
PULL = 1e-4  # the misfit of Cp that is worth one unit of `Shape`; it settles what the table leaves open
FARTHEST = 5.0  # in those units
ROUNDS = 18
WORST_POWER, WORST_SENSITIVITY, WORST_LOSS, WORST_THRUST = 0.012, 0.25, 0.01, 0.05


@dataclass(frozen=True)
class Fit:
    machine: Machine
    best: Optimum  # the stand-in's, which the tuner takes
    power_misfit: float  # rms of Cp
    thrust_misfit: float | None  # rms of Ct, where the stand-in was fitted to it
    sensitivity_misfit: float  # the largest relative error of dCp / dpitch on the line of rated power
    loss: float  # share by which the table's Cp at `best` is below its peak


def _sensitivity_misfit(machine: Machine, region: Region) -> float:
    """Near fine pitch the sensitivity passes through zero, so a relative error says nothing there."""
    table, errors = region.table, []
    for row, column, pitch in region.rated_line:
        first = column if region.is_known[row, column + 1] else column - 1
        if first >= 0 and pitch > region.peak.pitch + 2 * BAND and region.wind_of(row) <= region.cut_out:
            last = first + 1
            while first > 0 and table.pitch[last] - table.pitch[first] < 0.3 * BAND:  # a short step is all rounding
                first -= 1
            fitted = np.diff(coefficients(machine, table.ratio[row], table.pitch[[first, last]])[0])[0]
            fall = table.power[row, last] - table.power[row, first]
            errors.append(abs(fitted / fall - 1) if fall < 0 else 1.0)
    return float(max(errors, default=0.0))


def _solve(frame: Machine, region: Region, thrust: Array | None) -> Fit:
    table, (rows, columns, weight) = region.table, region.cells
    summit, count = region.summit, len(rows)
    ratio, pitch = np.r_[table.ratio[rows], summit.ratio], np.r_[table.pitch[columns], summit.pitch]
    weight = weight / np.linalg.norm(weight)

    def machine_for(x: Array) -> Machine:
        return replace(frame, blade=shaped(frame.blade, frame.blades, region.peak, Shape(*x)))

    def errors(x: Array) -> tuple[Array, Array, Array]:
        cp, ct = coefficients(machine_for(x), ratio, pitch)
        of_thrust = np.zeros(count) if thrust is None else ct[:count] - thrust[rows, columns]
        return cp[:count] - table.power[rows, columns], of_thrust, cp[count:] - summit.power

    def residuals(x: Array) -> Array:
        of_power, of_thrust, of_summit = errors(x)
        of_shape = SUMMIT_WEIGHT * (of_summit - of_summit.mean())
        return np.concatenate([weight * of_power, THRUST_WEIGHT * weight * of_thrust, of_shape, PULL * x])

    def slopes(x: Array) -> Array:
        """The step is long enough to span the kinks of the tabled polars."""
        here, step = residuals(x), 0.01
        return np.array([(residuals(x + step * unit) - here) / step for unit in np.eye(len(x))]).T

    x = least_squares(residuals, np.array(Shape()), slopes, bounds=(-FARTHEST, FARTHEST), ftol=1e-3, max_nfev=ROUNDS).x
    machine = machine_for(x)
    best = optimum(machine, region.sheet.least_pitch)
    of_power, of_thrust, _ = (math.sqrt(np.mean(error**2)) for error in errors(x))
    return Fit(
        machine=machine,
        best=best,
        power_misfit=of_power,
        thrust_misfit=None if thrust is None else of_thrust,
        sensitivity_misfit=_sensitivity_misfit(machine, region),
        loss=max(1 - float(region.power_at(best.tip_speed_ratio, best.pitch)) / region.peak.power, 0.0),
    )


def _flaw(found: Fit) -> str:
    if not found.power_misfit <= WORST_POWER:
        return f"misses its Cp by {found.power_misfit:.3f} rms, and {WORST_POWER} is the limit"
    if found.sensitivity_misfit > WORST_SENSITIVITY:
        return f"misses its sensitivity to pitch by {found.sensitivity_misfit:.0%}"
    if found.loss > WORST_LOSS:
        return f"peaks where the table's Cp is {found.loss:.1%} short of its best"
    return ""


def fit_rotor(frame: Machine, region: Region) -> Fit:
    """Return `frame` with the blades' aerodynamics fitted. A Ct that no rotor with that Cp has is left out."""
    found = _solve(frame, region, region.table.thrust)
    if found.thrust_misfit is not None and (found.thrust_misfit > WORST_THRUST or _flaw(found)):
        found = _solve(frame, region, None)
    if flaw := _flaw(found):
        raise region.refuse(
            f"cannot be fitted: the nearest blade-element rotor {flaw}. It must be the aerodynamic Cp of a rotor that "
            "pitches to feather, with pitch across and tip-speed ratio down"
        )
    return found
