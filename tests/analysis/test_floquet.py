import math

import numpy as np
import pytest
from scipy.special import mathieu_a, mathieu_b

from rotorloop.analysis import floquet
from rotorloop.analysis.edge import first_change


def mathieu(a, q, damping=0.0, steps=64):
    """The multipliers of y'' + 2 damping y' + (a - 2 q cos 2t) y = 0."""
    times = math.pi * floquet.nodes(steps)
    matrices = np.array([[[0, 1], [2 * q * math.cos(2 * t) - a, -2 * damping]] for t in times])
    return floquet.multipliers(matrices, math.pi)


@pytest.mark.parametrize("q", [0.2, 1, 3])
@pytest.mark.parametrize(
    ("value", "order"), [(mathieu_a, 0), (mathieu_b, 1), (mathieu_a, 1), (mathieu_b, 2), (mathieu_a, 2)]
)
def test_on_a_characteristic_curve_the_multiplier_is_one_or_minus_one(value, order, q):
    values = mathieu(value(order, q), q)
    assert values.sum() == pytest.approx(2 * (-1) ** order, abs=1e-5)  # a double root, so its trace is what is sharp
    assert values.prod() == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize(("a", "q"), [(0.5, 0.2), (1.0, 0.5), (2.5, 1.0), (-0.3, 2.0), (4.2, 2.0)])
def test_multipliers_match_whittakers_formula(a, q):
    """cos(pi nu) = 1 - 2 D sin^2(pi sqrt(a) / 2), where D is Hill's determinant and the multipliers exp(+-j pi nu)."""
    weights = q / (4.0 * np.arange(-200, 201) ** 2 - a)
    hill = np.linalg.det(np.eye(401) + np.diag(weights[:-1], 1) + np.diag(weights[1:], -1))
    cosine = (1 - 2 * hill * np.sin(math.pi * np.emath.sqrt(a) / 2) ** 2).real
    assert np.sort_complex(mathieu(a, q).round(9)) == pytest.approx(np.sort(np.roots([1, -2 * cosine, 1])), abs=1e-5)


def test_damping_scales_the_multipliers():
    """y = exp(-damping t) z turns the damped equation into the undamped one with a - damping^2."""
    assert mathieu(1.09, 0.5, 0.3) == pytest.approx(mathieu(1.0, 0.5) * math.exp(-0.3 * math.pi), abs=1e-6)


def test_the_search_finds_the_edge_of_the_first_tongue():
    a = mathieu_b(1, 0.6)
    edge = first_change(lambda factor: abs(mathieu(a, 0.2 * factor, steps=16)[0]) < 1 + 1e-9, True, [2, 4, 8], 1e-4)
    assert edge == pytest.approx(3, rel=1e-3)


def test_a_stiff_system_needs_no_small_steps_and_overflow_is_unstable():
    stiff = np.array([np.diag([-1e6, -0.5 + math.cos(2 * math.pi * t)]) for t in floquet.nodes(8)])
    assert floquet.growth(floquet.multipliers(stiff, 1.0), 1.0) == pytest.approx(-0.5)
    assert floquet.growth(floquet.multipliers(-stiff, 1.0), 1.0) == math.inf
