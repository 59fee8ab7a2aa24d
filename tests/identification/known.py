"""A known plant in closed loop with coloured noise: a resonance and a slow pole, under PI control."""

import numpy as np
from scipy.signal import cont2discrete, lfilter

from rotorloop.identification import resonance
from rotorloop.identification.estimate import estimate
from rotorloop.identification.window import Roles

FREQUENCY, DAMPING = 0.8, 0.04  # radians for each step
TRUTH = np.array([FREQUENCY, DAMPING])
ROLES = Roles(inputs=(0,), outputs=(1,), tests=(2,))


def polynomials(slow_pole=-0.1):
    top = np.polyadd(0.1 * np.array([1, 2 * DAMPING * FREQUENCY, FREQUENCY**2]), 0.25 * np.poly([0, slow_pole]))
    bottom = np.polymul([1, 2 * DAMPING * FREQUENCY, FREQUENCY**2], [1, -slow_pole])
    top, bottom, _ = cont2discrete((top, bottom), 1.0)
    return top[0], bottom


def record(rows, seed, excitation=1.0, slow_pole=-0.1):
    """Return the columns u, y and r of y = G (u + w) + v and u = r - K y. A positive slow pole is unstable.

    The disturbance w and the sensor's noise v are both coloured.
    """
    random, (b, a) = np.random.default_rng(seed), polynomials(slow_pole)
    law, integrator = np.array([0.6, -0.57]), np.array([1, -1])
    r = excitation * lfilter([0.8], [1, -0.4], random.choice([-1.0, 1.0], rows + 500))
    w = lfilter([0.5, 0.2], [1, -0.8], random.standard_normal(rows + 500))
    v = lfilter([0.1], [1, -0.5], random.standard_normal(rows + 500))
    closed = np.convolve(a, integrator) + np.convolve(b, law)
    y = lfilter(np.convolve(b, integrator), closed, r + w) + lfilter(np.convolve(a, integrator), closed, v)
    return np.c_[r - lfilter(law, integrator, y), y, r][500:]


def mode(method, rows, seed, **plant):
    """Return the estimate, the mode's frequency and damping, and the half-widths of their intervals."""
    found = estimate([record(rows, seed, **plant)], ROLES, method, past=40, future=10)
    return found, *found.interval(lambda model: resonance.frequency_and_damping(model, [0], 0.55, 1.1))
