from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from rotorloop import Controller, simulate
from rotorloop.bindings.interface import avrswap
from rotorloop.linear.system import System
from rotorloop.offshore import lpv
from tests import support


@pytest.fixture(scope="module")
def with_lpv(previewing):
    return previewing.replace({"lidar.enabled": False})


def peak_gain(a, b, c, d):
    assert np.linalg.eigvals(a).real.max() < 0
    return np.linalg.norm(System(a, b, c, d, (), ()).response(np.geomspace(1e-3, 1e3, 600)), 2, axis=(1, 2)).max()


def random_vertices(seed):
    random = np.random.default_rng(seed)
    first = lpv.Vertex(
        random.normal(size=(2, 2)), np.c_[np.eye(2), [0, 0]], random.normal(size=(2, 1)), np.r_[np.eye(2), [[0, 0]]],
        random.normal(size=(1, 2)), np.zeros((3, 3)), np.eye(3)[:, 2:], np.eye(3)[2:],
    )  # fmt: skip
    return first, replace(first, a=first.a + 0.1 * random.normal(size=(2, 2)))


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_level_bounds_the_gain_everywhere_between_the_vertices(seed):
    one, two = random_vertices(seed)
    law = lpv.synthesise([one, two], fastest=30)
    for share in np.linspace(0, 1, 5):
        a, b, c, level = ((1 - share) * part[0] + share * part[1] for part in (law.a, law.b, law.c, law.levels))
        closed = np.block([[one.a + share * (two.a - one.a), one.b2 @ c], [b @ one.c2, a]])
        gain = peak_gain(closed, np.r_[one.b1, b @ one.d21], np.c_[one.c1, one.d12 @ c], one.d11)
        assert 0.5 * level < gain < 1.001 * level
        assert np.abs(np.linalg.eigvals(closed)).max() < 30.01


def test_a_plant_that_no_input_reaches_is_refused():
    plant = replace(random_vertices(0)[0], a=np.eye(2), b2=np.zeros((2, 1)))
    with pytest.raises(lpv.InfeasibleError):
        lpv.synthesise([plant], fastest=30)


def test_the_compensator_of_a_first_order_plant_is_the_closed_form():
    """For x' = -x + u and y = k x, the gains are sqrt(f^2 + k^2) / (1 + f), which is least at f = k^2."""
    feedback, level = lpv.anti_windup([-np.eye(1)], np.eye(1), 2 * np.eye(1))
    assert (feedback.item(), level) == pytest.approx((-4, 2 / np.sqrt(5)), 0.01)


def test_the_library_runs_the_files_linear_law(with_lpv):
    single = {
        f"lpv.{key}": with_lpv[f"lpv.{key}"][4]
        for key in ("blend", "gain_1", "gain_2", "gain_3", "integral_gain", "proportional_gain")
    }
    p = with_lpv.replace(
        {key: [value] for key, value in single.items()} | {"faults.enabled": False, "events.enabled": False}
    )
    controller, rows, time = Controller(p), [], np.arange(3000) * 0.01
    for swap, t in zip(support.trace(len(time)), time, strict=True):
        swap[20] = support.RATED_SPEED * (1 + 0.01 * np.sin(t) * np.sin(0.3 * t))
        swap[19] = 97 * swap[20]
        if rows:
            swap[list(avrswap.PITCH)] = rows[-1]["collective_demand"]
        controller.exchange(swap)
        rows.append(controller.channels)
    error = [row["filtered_speed"] - row["pitch_reference"] for row in rows]
    blend, *gains, direct, proportional = single.values()
    a, b = (np.tensordot([1 - blend, blend], np.reshape(p[key], (2, 3, -1)), 1) for key in ("lpv.a", "lpv.b"))
    expected = np.cumsum(signal.lsim((a, b, [gains], [[direct]]), error, time)[1]) * 0.01 + proportional * np.array(
        error
    )
    found = np.array([row["speed_loop_pitch"] for row in rows])
    assert np.abs(found - found[0] - expected).max() < 0.03 * np.ptp(expected)


def test_it_holds_speed_tighter_than_the_pi_at_equal_travel(with_lpv, tuned):
    pi, ours = (simulate(p, wind=16, turbulence="B", seed=5, seconds=360).figures for p in (tuned, with_lpv))
    assert ours["speed_std"] < 0.85 * pi["speed_std"]
    assert ours["pitch_rate_rms"] < 1.015 * pi["pitch_rate_rms"]


def test_the_compensator_lowers_overspeed_when_the_wind_crosses_rated(with_lpv, tuned):
    field = support.wind_history([0, 30, 45, 80], [9, 9, 16, 16])
    laws = with_lpv, with_lpv.replace({"lpv.anti_windup": False}), tuned
    compensated, wound_up, pi = (support.run_in(p, field, 80).series["RotSpeed"].max() - 12.1 for p in laws)
    assert compensated < 0.6 * wound_up
    assert compensated < pi


def test_the_lidar_schedules_it_and_both_together_do_best(previewing, with_lpv):
    alone, both = (simulate(p, wind=18, turbulence="B", seed=2, seconds=200).figures for p in (with_lpv, previewing))
    assert both["speed_std"] < 0.8 * alone["speed_std"]
    # Without feed-forward, and with an axis that puts every wind on the weakest gains, only the scheduling is left.
    wrong = previewing.replace({"lidar.pitch_deg": [0], "lpv.wind": np.linspace(1, 2, len(previewing["lpv.wind"]))})
    assert simulate(wrong, wind=18, turbulence="B", seed=2, seconds=200).figures["speed_std"] > 1.2 * alone["speed_std"]


def test_an_unstable_law_still_gives_demands_within_the_limits(with_lpv):
    left, _ = support.replay(with_lpv.replace({"lpv.a": [900] * 18}), support.trace(2000))
    assert 0 <= left[:, support.PITCH_DEMANDS].min() <= left[:, support.PITCH_DEMANDS].max() <= np.pi / 2
