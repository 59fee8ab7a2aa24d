import numpy as np
import pytest
from scipy import signal

from rotorloop import InputError
from rotorloop.simulation import figures, wind


def test_turbulence_has_the_spectrum_and_coherence_of_the_standard():
    field = wind.kaimal(16.0, 2.0, 90.0, 63.0, 7200, seed=1).astype(float)
    frequency, density = signal.welch(field, 1 / wind.STEP, nperseg=1024, axis=0)
    kaimal = 4 * 2.0**2 * 340.2 / 16 / (1 + 6 * frequency * 340.2 / 16) ** (5 / 3)
    np.testing.assert_allclose(density.mean(axis=(1, 2))[4:400], kaimal[4:400], rtol=0.15)

    radius = wind.ring_radii(63.0)
    for other, distance in ((field[:, 4], 9.0), (np.roll(field[:, 5], 2, axis=1), 2 * radius[5] * np.sin(np.pi / 16))):
        cross = signal.csd(field[:, 5], other, 1 / wind.STEP, nperseg=1024, axis=0)[1].real.mean(axis=1)
        expected = np.exp(-12 * distance * np.hypot(frequency / 16, 0.12 / 340.2))
        np.testing.assert_allclose((cross / density[:, 5].mean(axis=1))[3:40], expected[3:40], atol=0.08)


def test_a_seed_gives_its_own_wind_every_time():
    one, again, other = (wind.kaimal(10.0, 1.0, 90.0, 63.0, 60, seed) for seed in (1, 1, 2))
    assert np.array_equal(one, again)
    assert not np.allclose(one, other)


def test_turbulence_is_a_category_or_a_percentage():
    assert [wind.deviation(15, t) for t in ("b", "15", 15, "15%", None)] == pytest.approx([2.359, 2.25, 2.25, 2.25, 0])
    with pytest.raises(InputError, match="A, B, C"):
        wind.deviation(15, "D")


def test_the_equivalent_load_of_a_sine_has_its_closed_form():
    time = np.arange(0, 400, 0.01)
    assert figures.equivalent_load(3 * np.sin(2 * np.pi * 0.25 * time), 4, 400) == pytest.approx(
        6 * 0.25**0.25, rel=0.005
    )
    assert figures.equivalent_load(0 * time + 5, 4, 400) == 0
    assert figures.equivalent_load(time, 4, 400) == pytest.approx(400 * (0.5 / 400) ** 0.25, rel=0.2)
