import numpy as np
import pytest

from rotorloop import Controller
from rotorloop.bindings.interface import avrswap
from tests.support import DEMANDS, PITCH_DEMANDS, replay, trace

SENSORS = {
    "generator speed": avrswap.GENERATOR_SPEED,
    "rotor speed": avrswap.ROTOR_SPEED,
    "azimuth": avrswap.AZIMUTH,
    "generator torque": avrswap.GENERATOR_TORQUE,
    "blade 2 pitch": avrswap.PITCH[1],
    "blade 3 root moment": avrswap.ROOT_MOMENT + 2,
    "fore aft acceleration": avrswap.FORE_AFT_ACCELERATION,
    "side acceleration": avrswap.SIDE_ACCELERATION,
}


@pytest.mark.parametrize("bad", [np.nan, np.inf, -3e38])
@pytest.mark.parametrize("sensor", SENSORS)
def test_a_bad_sample_is_reported_once_and_leaves_no_trace(unwatched, sensor, bad):
    rows = trace(2500)
    clean = replay(unwatched, rows)[0]
    rows[[1000, 1500], SENSORS[sensor]] = bad
    left, messages = replay(unwatched, rows)
    assert [(fail, sensor in text and "fault" in text) for fail, text in messages] == [(1, True)]
    np.testing.assert_allclose(left[-1, PITCH_DEMANDS], clean[-1, PITCH_DEMANDS], atol=np.radians(0.3))
    np.testing.assert_allclose(left[:, avrswap.TORQUE_DEMAND], clean[:, avrswap.TORQUE_DEMAND], rtol=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_garbage_from_the_first_call_on_reaches_no_state(tuned, seed):
    random, rows = np.random.default_rng(seed), trace(3000)
    garbage = random.choice([np.nan, np.inf, -np.inf, 0, 1e30, -1e7, 1e-40, 3.0, -300.0], rows.shape).astype(np.float32)
    hit = random.random(rows.shape) < [1.0, 0.5, 0.1, 0.9][seed]
    hit[:, avrswap.STATUS] = hit[0, avrswap.STEP] = hit[:, avrswap.TAKES_RATE] = False
    controller = Controller(tuned)
    for row in np.where(hit, garbage, rows):
        controller.exchange(row)
        assert np.isfinite(row[DEMANDS]).all()
        assert 0 <= row[PITCH_DEMANDS].min() <= row[PITCH_DEMANDS].max() <= np.pi / 2
    assert np.isfinite(list(controller.channels.values())).all()


def test_individual_pitch_fades_out_while_a_moment_is_lost(unwatched):
    rows = trace(3000)
    rows[2000:, avrswap.ROOT_MOMENT] = np.nan
    spread = np.ptp(replay(unwatched, rows)[0][:, PITCH_DEMANDS], axis=1)
    assert spread[1900:2000].max() > np.radians(1)
    assert spread[-300:].max() < 1e-6


def test_without_any_speed_the_blades_feather(unwatched):
    rows = trace(2000)
    rows[200:, [avrswap.GENERATOR_SPEED, avrswap.ROTOR_SPEED]] = np.nan
    left, messages = replay(unwatched, rows)
    assert left[-1, PITCH_DEMANDS] == pytest.approx(np.pi / 2, abs=1e-4)
    assert left[-1, avrswap.TORQUE_DEMAND] == 0
    assert "feather" in messages[-1][1]
