import numpy as np
import pytest

from rotorloop import simulate
from tests.support import between


@pytest.mark.parametrize("wind", [8, 16])
def test_it_finds_the_mean_wind_and_follows_gusts_later_than_the_usual_filter(tuned, wind):
    case = {"wind": wind, "turbulence": "B", "seconds": 200, "dt": 0.025}
    two_scale = tuned.replace({"two_scale_wind.enabled": True, "wind_estimator.blade_share": 0})
    runs = [simulate(p, **case) for p in (two_scale, two_scale.replace({"two_scale_wind.enabled": False}))]
    estimate, usual, true = *(between(run, "wind_estimate", 60) for run in runs), between(runs[0], "RtVAvgxh", 60)
    assert estimate.mean() == pytest.approx(true.mean(), rel=0.03)
    assert 0.85 < np.corrcoef(estimate, true)[0, 1] < np.corrcoef(usual, true)[0, 1] - 0.005
