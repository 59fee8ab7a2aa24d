"""Each damper against a free decay of its mode, and against the linear model's prediction of it."""

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from rotorloop import simulate
from rotorloop.turbine.freedoms import TWIST, X, Y
from tests.support import between, run_in, wind_history


def ringing(parameters, freedom, push, name, band, start, end):
    """The rms in a band of what a push adds to a series."""

    def disturb(plant):
        plant["velocity"][freedom] += push

    quiet, pushed = (run_in(parameters, wind_history([0], [16], 0), end + 5, d) for d in (None, disturb))
    added = sosfiltfilt(butter(2, band, "band", fs=20, output="sos"), pushed.series[name] - quiet.series[name])
    return added[(quiet.series["Time"] > start) & (quiet.series["Time"] < end)].std()


def test_the_side_damper_adds_the_damping_that_was_asked_for(tuned):
    on, off = (
        ringing(tuned.replace({"side_damper.enabled": e}), Y, 0.1, "TTDspSS", (0.2, 0.5), 38, 44) for e in (True, False)
    )
    assert np.log(off / on) / (2.0 * 41) == pytest.approx(tuned["tuning.side_damping"], rel=0.25)


def test_the_fore_aft_damper_shortens_a_decay(tuned):
    always = tuned.replace({"schedule.power_time": 0.01, "ipc.harmonics": []})
    on, off = (
        ringing(always.replace({"fore_aft_damper.enabled": e}), X, 0.2, "TTDspFA", (0.2, 0.5), 10, 20)
        for e in (True, False)
    )
    assert on < 0.6 * off


def test_the_drive_train_damper_shortens_a_decay(tuned):
    variants = (tuned.replace({"drive_train_damper.enabled": e}) for e in (True, False))
    on, off = (ringing(p, TWIST, 0.01, "RotTorq", (1.3, 2.2), 3, 6) for p in variants)
    assert on < 0.3 * off


def test_the_side_damper_takes_back_what_2p_pitch_excites(tuned):
    on, off = (
        simulate(tuned.replace({"side_damper.enabled": e}), wind=18, turbulence="B", seed=3, seconds=400)
        for e in (True, False)
    )
    assert on.figures["tower_ss_del"] < 0.7 * off.figures["tower_ss_del"]
    assert np.abs(between(on, "side_torque", 0)).max() <= tuned["side_damper.max_torque"]


def test_the_reserve_lowers_the_peaks_of_shaft_torque_in_extreme_turbulence(tuned):
    def peak(parameters, seed):
        run = simulate(parameters, wind=25, turbulence="A", extreme=True, seed=seed, seconds=300, dt=0.02)
        return between(run, "RotTorq", 30).max()

    without = tuned.replace({"torque.reserve": 0})
    assert np.mean([peak(tuned, seed) / peak(without, seed) for seed in (11, 12, 13)]) < 0.985
