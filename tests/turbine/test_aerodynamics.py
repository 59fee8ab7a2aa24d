"""The built-in turbine against the tables of Jonkman et al., and the BEM against momentum theory and CCBlade."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

from rotorloop.turbine import bem, linear, operation
from rotorloop.turbine.turbine import machine_of
from tests.support import MACHINE, RATED_SPEED, reference_turbine

RATED_TORQUE = 5e6 / 0.944 / RATED_SPEED


def test_the_peak_of_power():
    best = operation.optimum(MACHINE, 0.0)
    assert (best.power_coefficient, best.pitch) == (pytest.approx(0.482, rel=0.01), 0)
    assert best.tip_speed_ratio == pytest.approx(7.55, abs=0.25)
    assert operation.wind_for_torque(MACHINE, RATED_SPEED, 0.0, RATED_TORQUE)[0] == pytest.approx(11.4, abs=0.15)


def test_the_pitch_for_rated_power():
    pitch = operation.pitch_for_torque(MACHINE, [12, 14, 16, 20, 25], RATED_SPEED, RATED_TORQUE, 0.0)
    np.testing.assert_allclose(np.degrees(pitch), [3.83, 8.70, 12.06, 17.47, 23.47], atol=0.5)


def test_each_annulus_obeys_momentum_theory():
    flow = bem.solve(MACHINE, 11.0, RATED_SPEED, math.radians(3))
    blade, induction = MACHINE.blade, 1 - flow.normal_speed / flow.wind
    lift = 0.5 * blade.chord * np.hypot(flow.normal_speed, flow.tangential_speed) * bem.polar(blade.lift, flow.attack)
    momentum = 4 * np.pi * blade.radius * flow.wind**2 * flow.loss * induction * (1 - induction)
    assert induction.max() < 0.4
    np.testing.assert_allclose(3 * lift * flow.tangential_speed, momentum, rtol=1e-4, atol=0.01)


def test_it_is_finite_from_standstill_to_runaway():
    flow = bem.solve(MACHINE, 10.0, np.linspace(0, 4, 30), np.radians(np.linspace(-10, 100, 30))[:, None])
    assert np.isfinite([flow.torque, flow.thrust]).all()


def test_power_agrees_with_the_table_that_comes_with_the_deck(decks):
    text = (decks / "NREL-5MW" / "Cp_Ct_Cq.NREL5MW.txt").read_text()
    pitch, ratio, _, *rows = [np.array(line.split(), float) for line in re.findall(r"(?m)^[-\d].*", text)]
    table, machine = np.array(rows[: len(ratio)]), machine_of(reference_turbine("5mw"))
    machine = replace(machine, blade=replace(machine.blade, surplus=0 * machine.blade.surplus))  # as in CCBlade
    ours = bem.solve(machine, 1.0, ratio[:, None] / 63, np.radians(pitch)).torque * ratio[:, None] / 63
    used = (table > 0.1) & (ratio[:, None] < 9) & (pitch >= 0)
    assert np.abs(ours / (0.5 * 1.225 * np.pi * 63**2) - table)[used].max() < 0.025


def test_the_linear_model_has_the_published_modes_and_the_bems_steady_gains():
    point = operation.Point(16.0, RATED_SPEED, math.radians(12))
    model = linear.linearise(MACHINE, point)
    poles = np.linalg.eigvals(model.a)
    hertz = np.abs(poles[np.abs(poles.real) < 0.1 * poles.imag]) / (2 * np.pi)
    for published in (0.324, 0.312, 1.68):  # fore-aft, side-side, and the drive train with a free generator
        assert np.abs(hertz / published - 1).min() < 0.04

    def slope(change):
        ahead, behind = (
            bem.solve(MACHINE, *(np.array([16.0, RATED_SPEED, point.pitch]) + s * np.array(change))) for s in (1, -1)
        )
        return float(ahead.torque - behind.torque) / (2 * sum(change))

    steady = model.response(np.array([1e-6]))[0, model.outputs.index("generator_speed")].real / 97
    for name, change in (("wind", [0.2, 0, 0]), ("pitch", [0, 0, 0.01])):
        assert steady[model.inputs.index(name)] == pytest.approx(-slope(change) / slope([0, 0.02, 0]), rel=0.08)


def test_the_power_under_unsteady_airfoils_is_openfasts(decks):
    """OpenFAST 5.0.0 on that deck with rigid blades, in a uniform 8 m/s. The polars as written give up to 8% more."""
    machine, ratios = machine_of(reference_turbine("5mw")), np.array([6.5, 7, 7.5, 8, 8.5, 9.5])
    power = bem.solve(machine, 8.0, ratios * 8 / 63, 0.0).torque * ratios * 8 / 63
    measured = [0.4489, 0.4544, 0.4538, 0.4511, 0.4445, 0.4222]
    np.testing.assert_allclose(power / (0.5 * 1.225 * np.pi * 63**2 * 8**3), measured, rtol=0.006)
