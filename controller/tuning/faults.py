"""The detectors' thresholds, from the loads that class A turbulence gives and the stated rates of false alarm."""

import math

import numpy as np
from scipy.special import ndtri

from rotorloop.faults import blade_moments
from rotorloop.identification.instruments import moment_gains
from rotorloop.tuning import fatigue
from rotorloop.tuning.design import Design
from rotorloop.turbine import ports
from rotorloop.turbine.classes import REFERENCE_INTENSITY

YAW_MOMENTS = 1.5  # the range of the yaw moment in extreme turbulence, in rated root moments
FREE_YAW = 9  # over rated speed; a nacelle whose yaw mode is slower may answer the blades' passing as a free one does
TOWER_THRUSTS = (2, 3)  # the tower's inertial load that trips, in rated thrusts: on land, and in waves
SMOOTHNESS = 0.05  # the noise on a moment's third difference, over the sensor's own
HEAVY_TAILS = 1.5  # turbulence comes in patches, so a residual's rare values are larger than Gauss's


def _deviations(tests: float) -> float:
    """Return the threshold that one in so many Gaussian samples exceeds."""
    return -float(ndtri(1 / max(tests, 10)))


def _drift_density(d: Design) -> float:
    """Return the density, in N m s^0.5, of the slow difference between one blade's moment and the others' at cut-out.

    What stands still on a blade whirls backwards at the rotor's speed in the fixed frame.
    """
    station = min(d.above_rated, key=lambda s: abs(s.point.wind - d["supervisor.cut_out_wind"]))
    band = station.point.speed * np.array([0.99, 1.0, 1.01])
    plant = d.closed(station, *d.laws)
    rows, columns = (
        [names.index(n) for n in wanted[1:]]
        for names, wanted in ((plant.outputs, ports.MOMENT), (plant.inputs, ports.WIND))
    )
    gain = np.linalg.norm(plant.response(band)[1][np.ix_(rows, columns)], 2)
    one_sided = fatigue.Turbulence(d.machine, station.point, band).variance[1, 1:].max() / (band[1] - band[0])
    return 1.5 * d.roughest_turbulence / REFERENCE_INTENSITY["B"] * float(gain) * math.sqrt(math.pi * one_sided)


def tune(d: Design) -> None:
    machine, seconds = d.machine, 3600 * d["tuning.false_fault_hours"]
    moment = float(d.rated_flow.root_moment)
    d.put("faults.moment_gains", moment_gains(SMOOTHNESS))
    d.put("faults.moment_jump", 0.04 * moment)  # AeroDyn's unsteady models jump by half of this as they switch
    d.put("faults.jump_deviations", HEAVY_TAILS * _deviations(6 * seconds / blade_moments.PERIOD))
    # Siegmund's run length of a CUSUM in white noise. A gust's 1p load, while it grows, adds up to its own integral.
    d.put("faults.drift_allowance", 0.04 * moment)
    density, allowance = _drift_density(d), d["faults.drift_allowance"]
    chance = density**2 / (2 * allowance) * math.log(1 + 12 * seconds * (allowance / density) ** 2)
    d.put("faults.drift_threshold", chance + 0.3 * moment / d.rated_speed)
    d.put("faults.speed_tolerance", 0.04 * d.rated_speed)
    twist = max(YAW_MOMENTS * moment / machine.nacelle.yaw_stiffness, math.radians(0.1))
    d.put("faults.yaw_slip", math.pi if machine.floating else twist)  # a platform turns the nacelle with it
    stiff = machine.nacelle.yaw_stiffness > machine.yaw_inertia * (FREE_YAW * d.rated_speed) ** 2
    d.put("faults.yaw_inertia", machine.yaw_inertia if stiff else 0)
    lightest = min(mode.mass for mode in machine.supports[0])  # on tension legs, that is the platform's pitching
    d.put("faults.tower_trip", TOWER_THRUSTS[machine.wave_loads is not None] * d.rated_flow.thrust / lightest)
