import numpy as np
import pytest

from rotorloop import simulate
from tests.support import between


@pytest.mark.parametrize("wind", [8, 16])
def test_it_finds_the_mean_wind_and_is_smoother_than_the_usual_filter(tuned, wind):
    case = {"wind": wind, "turbulence": "B", "seconds": 200, "dt": 0.025}
    two_scale = tuned.replace({"two_scale_wind.enabled": True, "wind_estimator.blade_share": 0})
    smooth, usual = (simulate(p, **case) for p in (two_scale, two_scale.replace({"two_scale_wind.enabled": False})))
    estimate, true = (between(smooth, name, 60) for name in ("wind_estimate", "RtVAvgxh"))
    assert estimate.mean() == pytest.approx(true.mean(), rel=0.03)
    assert np.corrcoef(estimate, true)[0, 1] > 0.7
    assert np.diff(estimate).std() < 0.7 * np.diff(between(usual, "wind_estimate", 60)).std()
