"""Every method, on known systems in closed loop with coloured noise."""

import numpy as np
import pytest
from scipy.signal import csd, freqz

from rotorloop.identification import record, resonance, validation
from rotorloop.identification.estimate import METHODS, estimate
from rotorloop.identification.model import Fit, Model
from rotorloop.identification.spectral import spectra
from rotorloop.identification.window import Roles, Window, moments, regress
from tests.identification import known

ANGLES = np.linspace(0.15, 1.5, 40)


def test_the_windows_rows_regress_as_the_data_do_and_no_window_spans_a_gap():
    stretches = [np.random.default_rng(seed).standard_normal((n, 2)) for seed, n in enumerate((300, 4, 5000))]
    blocks = moments(stretches, 3, 2, blocks=3)
    w = Window(blocks[0] + blocks[1] + blocks[2])
    rows = np.array([s[i : i + 5].ravel() for s in stretches for i in range(len(s) - 4)])
    assert w.count == len(rows)
    np.testing.assert_allclose(
        regress(w((1,), 1), w((0, 1), -3, 0))[0], np.linalg.lstsq(rows[:, :6], rows[:, 9])[0], 1e-6
    )


@pytest.mark.parametrize("slow_pole", [-0.1, 0.03], ids=["stable", "unstable"])
@pytest.mark.parametrize("method", METHODS)
def test_each_method_converges_to_the_truth(method, slow_pole):
    truth = freqz(*known.polynomials(slow_pole), ANGLES)[1]

    def error(rows):
        found = estimate([known.record(rows, 0, slow_pole=slow_pole)], known.ROLES, method, 40, 10)
        return np.linalg.norm(found.plant.response(ANGLES)[:, 0, 0] - truth) / np.linalg.norm(truth)

    assert error(50_000) < min(0.5 * error(1000), 0.04)


@pytest.mark.parametrize("method", ["ssarx", "iv"])
def test_the_intervals_have_the_width_of_the_scatter(method):
    """benchmarks/test_identification.py takes 200 seeds for each method."""
    _, values, errors = zip(*(known.mode(method, 3000, seed) for seed in range(14)), strict=True)
    misses = np.abs(np.array(values) - known.TRUTH)
    assert np.mean(misses < errors) > 0.85
    assert np.mean(misses < np.array(errors) / 4) < 0.65


def test_the_order_is_chosen_from_the_data():
    assert 3 <= np.median([known.mode("ssarx", 3000, seed)[0].order for seed in range(3)]) <= 6


def test_the_spectral_estimate_needs_the_test_signal_to_see_past_the_feedback():
    rows = known.record(200_000, 1, excitation=0.5)
    s = spectra(record.Record(1.0, ("u", "y", "r"), [rows], {}))
    band = (s.frequency > 0.1) & (s.frequency < 0.5)
    truth = freqz(*known.polynomials(), s.frequency[band])[1]
    right, wrong = (np.abs(np.mean(s.response(r)[band, 0, 0] / truth) - 1) for r in (known.ROLES, Roles((0,), (1,))))
    assert right < 0.03 < 0.3 < wrong
    theirs = [csd(rows[:, i], rows[:, j], nperseg=1024)[1][1:-1] for i, j in ((1, 2), (1, 1), (2, 2))]
    np.testing.assert_allclose(s.coherence(1, (2,)), abs(theirs[0]) ** 2 / (theirs[1] * theirs[2]).real, rtol=1e-6)


def test_the_residual_tests_pass_a_good_model_and_fail_a_poor_one():
    good, poor = (estimate([known.record(6000, 2)], known.ROLES, "ssarx", 40, 10, n).validation for n in (5, 2))
    assert min(good.white_chance, good.independent_chance) > 0.01 > 1e-6 > poor.independent_chance
    assert good.variance_accounted_for > poor.variance_accounted_for


def test_a_known_predictor_returns_its_own_noise():
    model = Model(*(np.array([[x]]) for x in (0.9, 1.0, 2.0, 0.3, 0.2)))
    (u, e), x, y = np.random.default_rng(0).standard_normal((2, 300)), 0.0, np.zeros(300)
    for t in range(300):
        x, y[t] = 0.9 * x + u[t] + 0.2 * e[t], 2 * x + 0.3 * u[t] + e[t]
    np.testing.assert_allclose(
        validation.errors(Fit(model, model, Roles((0,), (1,))), [np.c_[u, y]], 0)[:, 0], e, atol=1e-9
    )


def test_a_pole_that_the_inputs_hardly_reach_is_not_taken_for_the_mode():
    poles, a = np.exp([-0.05 + 0.8j, -0.002 + 0.9j]), np.zeros((4, 4))
    for i, z in zip((0, 2), poles, strict=True):
        a[i : i + 2, i : i + 2] = [[z.real, z.imag], [-z.imag, z.real]]
    model = Model(a, np.array([[1], [0], [1e-4], [0]]), np.ones((1, 4)), np.zeros((1, 1)), np.ones((4, 1)))
    assert resonance.pole(model, [0], 0.6, 1.1) == pytest.approx(-0.05 + 0.8j, abs=1e-3)
    assert resonance.pole(model, [0], 1.5, 2.5) == 0


def test_uneven_shuffled_rows_with_gaps_become_even_stretches_without_the_rotors_harmonics():
    random = np.random.default_rng(0)
    time = np.arange(0, 200, 0.05) + random.uniform(-0.01, 0.01, 4000)
    values = 5 + np.sin(2 * time) + 3 * np.cos(3 * 1.27 * time)
    values[1000:1100], values[3000] = np.nan, -9999
    order = random.permutation(4000)
    made = record.make(time[order], {"x": values[order]}, np.ones(4000, bool), 1.27 * time[order])
    assert (len(made.stretches), made.step) == (2, pytest.approx(0.05, rel=1e-3))
    second = made.stretches[1][:, 0]
    np.testing.assert_allclose(second, np.sin(2 * (time[1100] + made.step * np.arange(len(second)))), atol=0.1)
