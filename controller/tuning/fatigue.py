"""Fatigue, speed deviation and pitch travel of a linear closed loop in turbulence, from spectra alone.

A blade feels rotational mode p of the wind at p times the rotor speed W (Kanev et al., ch. 5). The rotor's mean wind
collects the modes p = 0, 3, -3, ..., shifted by p W; its cyclic wind, cos - j sin, collects p = 1, -2, 4, ..., shifted
by (p - 1) W. A damage-equivalent load of exponent m is in proportion to the root of the spectral moment of order 2 / m
(Larsen and Lutes, "Predicting the fatigue life of offshore structures by the single-moment spectral method").
"""

import math
from typing import NamedTuple

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.linear.system import Response
from rotorloop.simulation import wind
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.operation import Point

MODES = np.arange(-8, 9)
SHEAR = 0.2
# The rows of a response that `Turbulence.figures` takes. Its columns are the mean, cos and sin wind.
ROWS = ("moment", "moment_cos", "moment_sin", "generator_speed", "fore_aft_position", "side_position")


class Figures(NamedTuple):
    """The loads are in proportion to damage-equivalent ones; `speed` and `pitch_rate` are rms values in SI."""

    blade: float
    hub: float
    speed: float
    fore_aft: float
    side: float
    pitch_rate: float


def deviation(mean: float) -> float:
    return wind.deviation(mean, "B")


class Turbulence:
    """Class B turbulence at one operating point, on a grid of frequencies in rad/s."""

    def __init__(self, machine: Machine, point: Point, frequency: Array) -> None:
        self.frequency, self.speed = frequency, point.speed
        rings = wind.ring_radii(machine.radius)
        lever = np.interp(rings, machine.blade.radius, machine.blade.chord) * rings**2
        self.lever = lever = lever / lever.sum()  # each ring's share in a blade's moment
        hertz = np.r_[0, np.geomspace(1e-4, 20, 120)]
        shares = lever @ wind.mode_coherence(hertz, point.wind, machine.hub_height, machine.radius) @ lever
        density = wind.point_spectrum(hertz, point.wind, deviation(point.wind), machine.hub_height) / (2 * math.pi)

        def collect(remainder: int, at: Array) -> Array:
            spectra = (
                np.interp(
                    np.abs(at - (p - remainder) * point.speed) / (2 * math.pi), hertz, density * shares[:, abs(p)]
                )
                for p in MODES[remainder == MODES % 3]
            )
            return np.asarray(np.sum(list(spectra), axis=0) * np.gradient(frequency))

        # Variance at each frequency of three independent winds: the mean, and cyclic ones that whirl either way.
        self.variance = np.stack([collect(0, frequency), 2 * collect(1, frequency), 2 * collect(1, -frequency)], axis=1)
        self.shear = SHEAR * point.wind * float(lever @ rings) / machine.hub_height

    def power(self, rows: Response) -> Array:
        """Return the variance at each frequency, for each row."""
        winds = (
            rows @ np.array([[1, 0, 0], [0, 0.5, 0.5], [0, 0.5j, -0.5j]]) * np.array([1, math.sqrt(2), math.sqrt(2)])
        )
        return np.asarray(((winds.real**2 + winds.imag**2) * self.variance[:, None]).sum(axis=2))

    def on_blade(self, rows: Response, order: float) -> float:
        """Return the root of a spectral moment on a turning blade, from the rows of the mean, cos and sin."""
        whirls = np.array([[1, 0, 0], [0, 0.5, -0.5j], [0, 0.5, 0.5j]]) @ rows
        felt = np.abs(self.frequency[:, None] + self.speed * np.array([0, 1, -1]))
        return math.sqrt(float((self.power(whirls) * felt**order).sum()))

    def figures(self, outputs: Response, pitch: Response, shear_pitch: float) -> Figures:
        """`pitch` has the rows of the blades' own pitch; `shear_pitch` is the 1p amplitude for a unit cyclic wind."""
        power, weight = self.power(outputs[:, 1:]), np.sqrt(self.frequency)
        tilt, yaw, _, fore_aft, side = weight @ power
        return Figures(
            blade=self.on_blade(outputs[:, :3], 0.2),
            hub=math.sqrt(0.5 * (tilt + yaw)),
            speed=math.sqrt(power[:, 2].sum()),
            fore_aft=math.sqrt(fore_aft),
            side=math.sqrt(side),
            pitch_rate=math.hypot(self.on_blade(pitch, 2), shear_pitch * self.shear * self.speed / math.sqrt(2)),
        )
