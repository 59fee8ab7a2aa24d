"""How a linear model of an offshore turbine answers waves."""

from collections.abc import Sequence

import numpy as np

from rotorloop.analysis.feedback import Response, selector
from rotorloop.blocks.declare import Array
from rotorloop.turbine import linear
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.sea import Sea


def per_wave_height(machine: Machine, inputs: Sequence[str], heading: float, frequency: Array) -> Response:
    """Return the value of each of `inputs` for a metre of elevation, at each frequency."""
    forces = machine.wave_forces(frequency, heading)
    names = [name for plane in linear.FORCES for name in plane[: forces.shape[2]]]
    return np.asarray(forces.reshape(len(frequency), -1) @ selector(names, inputs))


def wave_inputs(machine: Machine, inputs: Sequence[str], sea: Sea, frequency: Array) -> Response:
    """Return those values in a sea, as roots of one-sided spectra over rad/s."""
    return per_wave_height(machine, inputs, sea.direction, frequency) * np.sqrt(sea.spectrum(frequency))[:, None]
