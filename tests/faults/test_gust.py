import numpy as np
import pytest

from rotorloop import simulate
from rotorloop.simulation import gusts, wind
from tests.support import between


@pytest.mark.parametrize("method", ["cusum", "glrt"])
@pytest.mark.parametrize("gust", ["ecd", "ecd-"])
def test_a_gust_with_a_turn_is_met_within_two_seconds_and_handed_back(tuned, gust, method):
    on, off = (
        simulate(tuned.replace({"events.enabled": e, "events.method": method}), wind=15, gust=gust, seconds=130)
        for e in (True, False)
    )
    [message] = on.messages
    assert "event" in message
    assert 80 < float(message.split()[0]) < 82
    assert on.figures["speed_max"] - 12.1 < 0.6 * (off.figures["speed_max"] - 12.1)
    handed_back = on.series["Time"][on.series["mode"] == 2][-1]
    assert (
        np.abs(np.diff(between(on, "collective_demand", handed_back - 0.2, handed_back + 1))).max()
        < np.radians(2) * 0.05
    )
    assert between(on, "GenPwr", 120).mean() == pytest.approx(5000, rel=0.01)


def test_the_gusts_have_the_standards_sizes():
    def added(kind):
        return gusts.add(wind.make(15.0, 0, 0, 0, 90, 63, 0, 0), kind, 15.0, "A", 90, 63, 100)

    sigma = 0.16 * (0.75 * 15 + 5.6)
    assert added("eog").speed.max() == pytest.approx(15 + 0.74 * 3.3 * sigma / 1.3, abs=0.01)
    assert (added("ecd-").speed[-1].mean(), np.degrees(added("ecd-").direction[-1])) == pytest.approx((30, -48))
    assert added("edc").direction[-1] == pytest.approx(4 * np.arctan(sigma / (15 * 1.3)))
    assert added("ews,10").speed[160, -1, 0] - 15 == pytest.approx((2.5 + 1.28 * sigma * 3**0.25) * 6.5 / 7, abs=0.01)
