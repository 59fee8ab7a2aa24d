"""Inputs from Tong, "Control of Large Offshore Wind Turbines", for the tests and the table of its figures."""

import numpy as np

from rotorloop.offshore.scole import Beam
from rotorloop.turbine.hydrostatic import Circuit
from rotorloop.turbine.tower import TopMass

# Table 2.3: the OC3 monopile from the mud line, in m, kg/m and 1e9 N m^2.
_HEIGHTS = np.r_[0, 30, np.linspace(30.001, 107.6, 11)]
_MASS = [9517.14] * 2 + [
    4306.51,
    4030.44,
    3763.45,
    3505.52,
    3256.66,
    3016.86,
    2786.13,
    2564.46,
    2351.87,
    2148.34,
    1953.87,
]
_STIFFNESS = [1037.13] * 2 + [474.49, 413.08, 357.83, 308.30, 264.08, 224.80, 190.06, 159.49, 132.77, 109.54, 89.49]
FORE_AFT, SIDE = (
    Beam(_HEIGHTS, np.array(_MASS), 1e9 * np.array(_STIFFNESS), TopMass(350e3, 0, inertia))
    for inertia in (2.4940615741e7, 4.5050443961e7)
)
DAMPER_MASS = 20e3

# Section 4.2.3: a beam with two dominant modes.
SMALL_BEAM = Beam(np.array([0.0, 1.0]), np.array([0.2, 0.1]), np.array([0.2, 0.1]), TopMass(0.05, 0, 0.1))
SMALL_DAMPER_MASS = 0.003617

# Section 5.2. The thesis gives neither the line's bore nor the oil.
CIRCUIT = Circuit(0.13, 1.41e-10, 125.6637, 0.1, 10.0, 0.25, 1.4e9, 900.0, 4e-5)

# Equation 6.33: the pipes' length, the columns' height, the area ratio and the head loss.
PITCH_TUBES = 30.15, 7.0, 0.51, 2.24
