"""What must not matter: the heading, which blade is number 1, the host's step, and the moment of a checkpoint."""

import numpy as np
import pytest

from rotorloop import Controller, Parameters, simulate
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.bindings.interface import avrswap
from tests.support import DEMANDS, PITCH_DEMANDS, RELEASE, follow, play, run_in, trace, wind_history

SEEDS = range(3)


@pytest.fixture(scope="module")
def everything():
    """All loops that go together, and none that is meant to tell one blade from another."""
    off = {f"{section}.enabled": False for section in ("open_loop", "excitation", "wake_mixing", "lidar")}
    return Parameters.load(RELEASE / "every_section.toml").replace(off)


@pytest.fixture
def run(library, tmp_path):
    def answer(parameters, rows):
        parameters.save(tmp_path / "p.toml")
        with Discon(library, tmp_path / "p.toml", tmp_path / "run") as host:
            return follow(host, rows)[0]

    return answer


@pytest.mark.parametrize("seed", SEEDS)
def test_the_heading(tuned, seed):
    random = np.random.default_rng(seed)
    case = {"wind": random.uniform(9, 22), "turbulence": "B", "lateral": True, "seed": seed, "seconds": 120, "dt": 0.02}
    ahead, turned = (simulate(tuned, heading_deg=heading, **case) for heading in (0, random.uniform(30, 330)))
    assert turned.messages == []
    assert turned.figures == pytest.approx(ahead.figures, rel=0.01)


def test_the_heading_would_matter_in_the_wrong_axes(tuned):
    def turn(plant):
        plant["heading"] = np.pi

    field = wind_history([0], [16])
    field.direction[:] = np.pi
    right, wrong = (
        run_in(tuned.replace({"sensors.acceleration_axes": axes}), field, 100, turn) for axes in ("auto", "nacelle")
    )
    assert wrong.figures["tower_fa_del"] > 10 * right.figures["tower_fa_del"]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("options", ["tuned", "everything"])
def test_which_blade_is_number_1(run, request, options, seed):
    parameters, rows, shift = request.getfixturevalue(options), trace(2500, seed=seed), 1 + seed % 2
    renamed = rows.copy()
    renamed[:, avrswap.AZIMUTH] += shift * 2 * np.pi / 3
    for first in (avrswap.ROOT_MOMENT, avrswap.IN_PLANE_MOMENT):
        renamed[:, first : first + 3] = np.roll(rows[:, first : first + 3], -shift, axis=1)
    one, other = run(parameters, rows), run(parameters, renamed)
    assert np.degrees(np.ptp(one[-500:, PITCH_DEMANDS], axis=1).max()) > 2
    np.testing.assert_allclose(other[:, PITCH_DEMANDS], np.roll(one[:, PITCH_DEMANDS], -shift, axis=1), atol=2e-3)
    np.testing.assert_allclose(other[:, avrswap.TORQUE_DEMAND], one[:, avrswap.TORQUE_DEMAND], rtol=5e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_hosts_step_in_closed_loop(tuned, seed):
    random = np.random.default_rng(seed)
    case = {"wind": random.uniform(9, 22), "turbulence": "B", "seed": seed, "seconds": 200}
    fine, coarse = (simulate(tuned, dt=dt, **case).figures for dt in (0.005, 0.025))
    for name, tolerance in (("power_mean", 0.002), ("speed_std", 0.05), ("blade_del", 0.05), ("tower_fa_del", 0.1)):
        assert coarse[name] == pytest.approx(fine[name], rel=tolerance)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("options", ["tuned", "everything"])
def test_a_step_that_changes_at_any_call(request, options, seed):
    """Against the same signals at a steady step. Were the filters left as they were, it would be far off."""
    random, fine = np.random.default_rng(seed), trace(12_000, 0.0025, seed)
    fine[:, avrswap.NOD_ACCELERATION] = fine[:, avrswap.FORE_AFT_ACCELERATION] / 90
    parameters = request.getfixturevalue(options).replace({"ipc.max_amplitude_deg": 1, "faults.enabled": False})
    parameters = parameters.replace({"pitch.integral_gain": [0]})  # in open loop, it would leave the blades behind
    strides = np.r_[8, np.repeat(random.choice([1, 2, 4, 8], 400), random.integers(3, 200, 400))]
    picked = np.cumsum(strides) - 8
    picked = picked[picked < len(fine)]
    rows = fine[picked]
    rows[:, avrswap.STEP] = 0.0025 * strides[: len(picked)]

    def channels(calls):
        controller, logged = Controller(parameters), []
        for row in calls.copy():
            controller.exchange(row)
            logged.append(controller.channels)
        assert not any("record 3" in text for text in controller.messages)
        return {name: np.array([each[name] for each in logged]) for name in logged[0]}

    fine[:, avrswap.STEP] = 0.005
    steady, changing = channels(fine[::2]), channels(rows)
    for name in (
        "filtered_speed",
        "fore_aft_pitch",
        "side_torque",
        "power_share",
        "wind_estimate",
        "lqg_cos",
        "nod_rate",
    ):
        expected = np.interp(picked, np.arange(0, len(fine), 2), steady[name])
        assert np.std(changing[name] - expected) <= 0.1 * np.std(expected), name


@pytest.mark.parametrize("seed", SEEDS)
def test_the_moment_of_a_checkpoint(library, tmp_path, seed):
    """Before the detectors are armed, in production, in a stop and after it; and across a change of the step."""
    random, rows = np.random.default_rng(seed), trace(2400, 0.02, seed)
    rows[:, avrswap.STEP], rows[0, avrswap.STEP], rows[:, avrswap.HUB_WIND] = 0.02, 0.1, 20
    rows[1300:, avrswap.GENERATOR_TORQUE] = 0
    Parameters.load(RELEASE / "every_section.toml").replace({"shutdown.longest": 8}).save(file := tmp_path / "p.toml")
    with Discon(library, file, tmp_path / "run") as host:
        whole = follow(host, rows)[0]
    rows[:, avrswap.PITCH] = whole[:, avrswap.PITCH]
    for moment in (1, *random.integers((2, 100, 1305, 1800), (100, 1300, 1700, 2300))):
        calls = rows[moment - 1 :].copy()
        with Discon(library, file, tmp_path / "run") as host:
            play(host, rows[:moment])
            host.name_file(saved := tmp_path / "run.chkp")
            calls[0, avrswap.STATUS] = -8
            play(host, calls[:1])
        calls[0, avrswap.STATUS] = -9
        with Discon(library, saved, saved) as host:
            assert np.array_equal(play(host, calls)[0][1:, DEMANDS], whole[moment:, DEMANDS]), moment
