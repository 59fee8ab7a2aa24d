import numpy as np
import pytest
from scipy.signal import welch

from rotorloop import simulate
from rotorloop.bindings.formats import excitation_series
from tests.support import between

SIGNALS = ("excitation_pitch", "excitation_cos", "excitation_sin", "excitation_torque")


@pytest.fixture(scope="module")
def excited(tuned):
    return tuned.replace({"excitation.enabled": True})


@pytest.mark.parametrize("signal", ["prbs", "multisine"])
def test_the_signals_have_their_rms_keep_their_band_and_are_uncorrelated(excited, signal):
    made = excitation_series.series(excited.replace({"excitation.signal": signal}), np.arange(40, 3000, 0.05), 0.025)
    pitches = np.radians([excited[f"excitation.{key}_deg"] for key in ("collective", "cyclic", "cyclic")])
    assert [made[name].std() for name in SIGNALS] == pytest.approx([*pitches, excited["excitation.torque"]], rel=0.05)
    assert np.abs(np.corrcoef([made[name] for name in SIGNALS]) - np.eye(4)).max() < 0.06
    for name, kind in (("excitation_cos", "pitch"), ("excitation_torque", "torque")):
        hertz, power = welch(made[name], 20, nperseg=4096)
        inside = (hertz > 0.5 * excited["excitation.low_hz"]) & (hertz < 1.5 * excited[f"excitation.{kind}_high_hz"])
        assert power[inside].sum() > 0.9 * power.sum()


def test_the_loads_rise_as_stated(tuned, excited):
    before, after = (simulate(p, turbulence="B", seconds=600, seed=3).figures for p in (tuned, excited))
    most = 1.03 + tuned["excitation.extra_load"]
    assert all(after[name] < most * before[name] for name in ("blade_del", "tilt_del", "yaw_del", "tower_fa_del"))
    assert after["tower_fa_del"] > 1.08 * before["tower_fa_del"]
    assert 1.5 * before["tower_ss_del"] < after["tower_ss_del"] < most * before["tower_fa_del"]


def test_the_limiter_holds_against_signals_that_are_far_too_large(excited):
    wild = excited.replace({"excitation.collective_deg": 5, "excitation.cyclic_deg": 5, "excitation.torque": 3e4})
    run = simulate(wild, seconds=80)
    assert 0.9 < run.figures["demand_rate_max"] / excited["actuator.max_rate_deg_s"] < 1.001
    assert (
        0 <= run.series["torque_demand"].min() < run.series["torque_demand"].max() < 1.001 * wild["torque.max_torque"]
    )


@pytest.mark.parametrize(
    ("trouble", "section"), [({"faults": ["bias,31,70,2e6"]}, "faults"), ({"gust": "ecd,70"}, "events")]
)
def test_a_fault_or_an_event_stops_the_signals_at_once(excited, trouble, section):
    run = simulate(excited.replace({f"{section}.enabled": True}), wind=15, seconds=80, **trouble)
    reported = float(run.messages[0].split()[0])
    assert 70 <= reported < 76
    for name in SIGNALS:
        assert between(run, name, 40, 70).all()
        assert not between(run, name, reported + 0.01, reported + 2).any()
