import math

import numpy as np
import pytest
from scipy import fft

from rotorloop.analysis import directions, spectra
from rotorloop.linear import regulator
from rotorloop.linear.system import System, transfer
from rotorloop.simulation.figures import equivalent_load

COLUMN = np.array([[[87.8, -86.4], [108.2, -109.6]]], complex)  # Skogestad and Postlethwaite's distillation column


def test_the_distillation_column_has_its_published_figures():
    np.testing.assert_allclose(directions.singular_values(COLUMN)[0], [197.2, 1.39], rtol=0.002)
    assert directions.relative_gains(COLUMN)[0, 0, 0] == pytest.approx(35.1, abs=0.05)
    left = np.linalg.svd(COLUMN[0])[0]
    found = [directions.disturbance_condition(COLUMN, left[None, :, i])[0] for i in (0, 1)]
    np.testing.assert_allclose(found, [1, 141.7], rtol=0.001)


def test_only_zeros_in_the_right_half_plane_are_listed():
    system = transfer(np.poly([0.1 + 2j, 0.1 - 2j, 0.5, -3]).tolist(), np.poly([-1, -2, -4, -5, -6]).tolist(), "u", "y")
    np.testing.assert_allclose(directions.right_half_plane_zeros(system, ("u",), ("y",), 10), [0.5, 0.1 + 2j])


def test_the_fatigue_of_a_spectrum_is_that_of_its_rainflow_cycles():
    frequency = 2 * math.pi * fft.rfftfreq(200_000, 0.1)
    spectrum = np.exp(-(((frequency - 1.1) / 0.1) ** 2)) + 0.3 * np.exp(-(((frequency - 0.6) / 0.2) ** 2))
    phases = np.exp(2j * math.pi * np.random.default_rng(0).random(len(frequency)))
    series = fft.irfft(np.sqrt(2 * spectrum * frequency[1]) * phases) * 100_000
    assert spectra.equivalent_range(spectrum, frequency, 4) == pytest.approx(equivalent_load(series, 4, 2e4), rel=0.05)


def test_the_regulator_of_an_integrator_has_its_closed_form():
    one = np.ones((1, 1))
    a, b, c = regulator.lqg(0 * one, one, 3 * one, 2 * one, one, 0.25, 0.01)
    np.testing.assert_allclose([a.item(), b.item(), c.item()], [-34, 30, -4])


def test_a_law_keeps_its_response_as_modes():
    random, frequency = np.random.default_rng(1), np.geomspace(0.01, 100, 30)
    a, b, c = random.normal(size=(6, 6)) - 4 * np.eye(6), random.normal(size=(6, 3)), random.normal(size=(2, 6))
    law = System(a, b, c, c @ np.linalg.solve(a, b), ("a", "b", "c"), ("x", "y"))
    found = regulator.as_modes(a, b, c, 6).system(law.inputs, law.outputs)
    np.testing.assert_allclose(found.response(frequency), law.response(frequency), atol=1e-9)
    assert regulator.as_modes(-a, b, c, 6) is None
