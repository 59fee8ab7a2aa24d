import numpy as np
import pytest
from scipy.stats import rayleigh, weibull_min

from rotorloop.simulation import lifetime
from rotorloop.simulation.figures import BLADE_MOMENTS, PITCHES, counted, equivalent_load, wear
from rotorloop.simulation.lifetime import Site


def uniform(value):
    return dict.fromkeys(lifetime.NEEDED, value)


@pytest.mark.parametrize(
    ("winds", "edges"), [([12, 16, 20], [10, 14, 18, 22]), ([1, 5, 6], [0, 3, 5.5, 6.5]), ([16], [15, 17])]
)
def test_bins_hold_rayleighs_probabilities(winds, edges):
    assert Site(8.5, 2).shares(winds) == pytest.approx(np.diff(rayleigh(scale=8.5 / rayleigh.mean()).cdf(edges)))


def test_any_weibull_shape_keeps_the_sites_mean():
    winds = np.arange(0.05, 60, 0.1)
    shares = Site(7, 1.6).shares(winds)
    assert shares @ winds == pytest.approx(7, rel=1e-3)
    assert shares[50] == pytest.approx(0.1 * weibull_min(1.6, scale=7 / weibull_min.mean(1.6)).pdf(5.05), rel=1e-3)


@pytest.mark.parametrize(("name", "exponent"), [("blade_del", 10), ("tower_fa_del", 4)])
def test_the_lifetime_load_is_that_of_the_whole_life_counted_at_once(name, exponent):
    wave = np.sin(2 * np.pi * np.arange(0, 1000, 0.05))
    life = np.r_[np.tile(wave, 3), np.tile(2 * wave, 3), 2.5 * wave, 3 * wave, 0 * wave, 0 * wave]
    by_wind = [lifetime.over_seeds([uniform(2 * a) for a in seeds]) for seeds in ((1, 2), (2.5, 3))]
    found = lifetime.over_life(by_wind, np.array([0.6, 0.2]))
    assert found[name] == pytest.approx(equivalent_load(life, exponent, 10_000), rel=3e-3)


def test_energy_travel_deviations_and_peaks():
    found = lifetime.over_life([uniform(1000), uniform(3000)], np.array([0.3, 0.1]))
    assert found["annual_energy"] == pytest.approx(0.6 * 365.25 * 24)
    assert found["annual_pitch_travel"] == pytest.approx(600 * 365.25 * 86400)
    assert found["speed_std"] == pytest.approx(1000 * np.sqrt(0.75 + 0.25 * 9))
    assert found["blade_max"] == 3000


def test_a_sine_travels_four_amplitudes_a_period_and_settling_is_not_counted():
    time = np.arange(0, 160.01, 0.05)
    pitch = np.sin(2 * np.pi * time / 5) * np.where(time < 60, 9, 1)
    series = {"Time": time, **dict.fromkeys(BLADE_MOMENTS, 2000 + 0 * time)} | {
        name: (i + 1) * pitch for i, name in enumerate(PITCHES)
    }
    assert wear(counted(series)) == pytest.approx({"pitch_travel": 4 * 2 / 5, "bearing_wear": 8 * 4 * 2 / 5}, rel=1e-3)
