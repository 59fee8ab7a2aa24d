import numpy as np
import pytest
from scipy import signal

from rotorloop.linear.feedback import Feedback, largest_gain
from rotorloop.linear.system import close, series, transfer

PLANT = transfer([1], [1, 3, 3, 1], "u", "y")


def test_series_and_closed_loops_equal_polynomial_algebra():
    frequency = np.geomspace(0.1, 10, 20)
    law = series(transfer([-2, -1], [1, 0], "y", "x"), transfer([3], [2, 5], "x", "u"))
    loop = signal.freqs([6, 3], np.polymul([2, 5, 0], [1, 3, 3, 1]), frequency)[1]
    expected = signal.freqs([1], [1, 3, 3, 1], frequency)[1] / (1 + loop)
    np.testing.assert_allclose(close(PLANT, [law]).response(frequency)[:, 0, 0], expected)


@pytest.mark.parametrize(("gain", "stable"), [(2, True), (7.9, True), (8.1, False)])
def test_three_equal_lags_go_unstable_at_a_gain_of_eight(gain, stable):
    assert Feedback(PLANT).is_stable({"p": transfer([-gain], [1e-6, 1], "y", "u")}) == stable


def test_each_margin_is_taken_with_the_other_loops_closed():
    s = 1j * np.linspace(0.01, 10, 100_000)
    plant = 1 / (s + 1) ** 3
    laws = {"p": transfer([-1], [1e-6, 1], "y", "u"), "i": transfer([-0.5], [1, 0], "y", "u")}
    whole = 1 + plant * (1 + 0.5 / s)
    expected = {"p": np.abs(whole / (1 + plant * 0.5 / s)).min(), "i": np.abs(whole / (1 + plant)).min()}
    assert Feedback(PLANT).margins(laws) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("size", [1, 2, 3])
def test_largest_gain_is_the_first_singular_value(size):
    block = np.random.default_rng(0).standard_normal((9, size, size, 2)) @ [1, 1j]
    np.testing.assert_allclose(largest_gain(block), np.linalg.svd(block)[1][:, 0])
