import numpy as np
import pytest
from scipy import signal

from rotorloop.blocks import biquad, lag, pi
from rotorloop.blocks.declare import allocate


@pytest.mark.parametrize("dt", [0.001, 0.01, 0.05])
def test_biquad_is_scipys_prewarped_bilinear_transform(dt):
    frequency, damping = 7.0, 0.3
    values = np.random.default_rng(0).standard_normal(500)
    s = allocate(biquad.Biquad)
    biquad.start(s, frequency, damping, dt, 0.0)
    outputs = np.array([(biquad.step(s, value), s["low"], s["band"])[1:] for value in values])
    rate = frequency / np.tan(frequency * dt / 2) / 2
    poles = [1, 2 * damping * frequency, frequency**2]
    for column, zeros in enumerate(([frequency**2], [2 * damping * frequency, 0])):
        expected = signal.lfilter(*signal.bilinear(zeros, poles, rate), values)
        np.testing.assert_allclose(outputs[:, column], expected, atol=1e-10)


def test_biquad_starts_settled_and_stays_stable_beyond_nyquist():
    s = allocate(biquad.Biquad)
    biquad.start(s, 500.0, 0.1, 0.05, 3.0)
    biquad.step(s, 3.0)
    assert (s["low"], s["band"]) == (3.0, 0.0)
    for _ in range(2000):
        biquad.step(s, 1.0)
    assert s["low"] == pytest.approx(1.0)


def test_lag_follows_the_exponential():
    s = allocate(lag.Lag)
    lag.start(s, 2.0, 0.05, 1.0)
    outputs = [lag.step(s, 0.0) for _ in range(100)]
    np.testing.assert_allclose(outputs, np.exp(-0.05 * np.arange(1, 101) / 2))


def test_pi_leaves_saturation_as_soon_as_the_error_turns():
    s = allocate(pi.PI)
    assert [pi.step(s, 1.0, 0.5, 0.1, 0.0, 1.0) for _ in range(1000)][-1] == 1.0
    assert pi.step(s, -0.2, 0.5, 0.1, 0.0, 1.0) == pytest.approx(1 - 0.02 - 0.1)
