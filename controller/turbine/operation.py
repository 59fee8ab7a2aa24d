"""Steady operation: the best tip-speed ratio, and speed, pitch and torque at each wind."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from rotorloop.blocks.declare import Array
from rotorloop.turbine import bem
from rotorloop.turbine.machine import Machine

HIGHEST_PITCH = math.radians(60)


@dataclass(frozen=True)
class Point:
    """Wind, rotor speed and collective pitch."""

    wind: float
    speed: float
    pitch: float


@dataclass(frozen=True)
class Optimum:
    tip_speed_ratio: float
    pitch: float
    power_coefficient: float
    torque_gain: float  # rotor torque over the square of rotor speed


def optimum(machine: Machine, least_pitch: float) -> Optimum:
    """Return the peak of the power coefficient, at or above `least_pitch`."""
    swept = 0.5 * machine.air_density * math.pi * machine.radius**2

    def coefficient(ratio: Array, pitch: ArrayLike) -> Array:
        return np.asarray(
            bem.solve(machine, 1.0, ratio / machine.radius, pitch).torque * ratio / machine.radius / swept
        )

    ratios, pitches = np.meshgrid(np.arange(3, 14, 0.5), least_pitch + np.radians(np.arange(0, 8, 0.5)))
    best = np.unravel_index(np.argmax(coefficient(ratios, pitches)), ratios.shape)
    # The peak of a parabola over the spread that turbulence gives, not of a kink in some polar.
    near = ratios[best] * np.linspace(0.9, 1.1, 21)
    fit = Polynomial.fit(near, coefficient(near, pitches[best]), 2)
    fine = np.linspace(near[0], near[-1], 401)
    ratio = float(fine[np.argmax(fit(fine))])
    peak = float(fit(ratio))
    return Optimum(ratio, float(pitches[best]), peak, swept * peak * (machine.radius / ratio) ** 3)


def _lowest_pitch_below(loads: Array, grid: Array, limit: ArrayLike) -> Array:
    """Return the pitch from which on each row of `loads` stays below its limit: the feathering side of any stall."""
    excess = loads - np.asarray(limit)[..., None]
    last = len(grid) - 2 - np.argmax(excess[..., -2::-1] > 0, axis=-1)
    above, below = (np.take_along_axis(excess, (last + i)[..., None], axis=-1)[..., 0] for i in (0, 1))
    crossing = grid[last] + (grid[1] - grid[0]) * np.clip(above / np.maximum(above - below, 1e-9), 0, 1)
    return np.asarray(np.where((excess > 0).any(axis=-1), crossing, grid[0]))


def _sweep(machine: Machine, wind: ArrayLike, speed: ArrayLike, least: float) -> tuple[bem.Flow, Array]:
    grid = np.arange(least, max(HIGHEST_PITCH, least + 0.1), math.radians(0.5), dtype=float)
    return bem.solve(machine, np.asarray(wind)[..., None], np.asarray(speed)[..., None], grid), grid


def pitch_for_torque(machine: Machine, wind: ArrayLike, speed: ArrayLike, torque: ArrayLike, least: float) -> Array:
    flow, grid = _sweep(machine, wind, speed, least)
    return _lowest_pitch_below(flow.torque, grid, torque)


def pitch_for_thrust(machine: Machine, wind: ArrayLike, speed: ArrayLike, thrust: float, least: float) -> Array:
    flow, grid = _sweep(machine, wind, speed, least)
    return _lowest_pitch_below(flow.thrust, grid, thrust)


def pitch_for_power(machine: Machine, wind: ArrayLike, speed: ArrayLike, least: float) -> Array:
    """Return the pitch that gives the most power."""
    flow, grid = _sweep(machine, wind, speed, least)
    return np.asarray(grid[np.argmax(flow.torque, axis=-1)])


def wind_for_torque(machine: Machine, speed: float, pitch: ArrayLike, torque: float) -> Array:
    """Return the lowest wind that gives `torque`, or NaN where none up to 60 m/s does."""
    winds = np.arange(1.0, 60.0, 0.25)
    torques = bem.solve(machine, winds, speed, np.atleast_1d(pitch)[:, None]).torque
    return np.array([np.interp(torque, np.maximum.accumulate(row), winds, right=np.nan) for row in torques])
