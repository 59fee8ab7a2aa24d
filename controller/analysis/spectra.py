"""How a linear model of an offshore turbine answers waves, and the fatigue of a spectrum."""

import math
from collections.abc import Sequence

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.linear.system import Response, selector
from rotorloop.turbine import ports
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.sea import Sea


def per_wave_height(machine: Machine, inputs: Sequence[str], heading: float, frequency: Array) -> Response:
    """Return the value of each of `inputs` for a metre of elevation, at each frequency."""
    forces = machine.wave_forces(frequency, heading)
    names = [name for plane in ports.FORCES for name in plane[: forces.shape[2]]]
    return np.asarray(forces.reshape(len(frequency), -1) @ selector(names, inputs))


def wave_inputs(machine: Machine, inputs: Sequence[str], sea: Sea, frequency: Array) -> Response:
    """Return those values in a sea, as roots of one-sided spectra over rad/s."""
    return per_wave_height(machine, inputs, sea.direction, frequency) * np.sqrt(sea.spectrum(frequency))[:, None]


def resolving(frequency: Array, poles: Response) -> Array:
    """Return the frequencies with more of them across each sharp mode."""
    sharp = poles[(poles.imag > frequency[0]) & (poles.imag < frequency[-1]) & (np.abs(poles.real) < 0.05 * poles.imag)]
    widths = np.maximum(np.abs(sharp.real), 1e-4 * sharp.imag)
    near = sharp.imag[:, None] + widths[:, None] * np.sinh(np.linspace(-3.5, 3.5, 29))
    return np.unique(np.r_[frequency, near[near > frequency[0]]])


def equivalent_range(spectrum: Array, frequency: Array, exponent: float) -> Array:
    """Return the 1 Hz damage-equivalent range of Gaussian loads, by Larsen and Lutes' single spectral moment."""
    moment = np.trapezoid(spectrum * (frequency / (2 * math.pi)) ** (2 / exponent), frequency)
    return np.asarray(np.sqrt(8 * moment) * math.gamma(1 + exponent / 2) ** (1 / exponent))
