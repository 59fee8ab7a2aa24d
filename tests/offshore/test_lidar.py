import numpy as np
import pytest

from rotorloop import Controller, Parameters, simulate
from rotorloop.bindings.interface import avrswap
from rotorloop.blocks.declare import allocate
from rotorloop.review.as_filed import AsFiled
from rotorloop.simulation import lidar as plant_lidar
from rotorloop.tuning import lidar as lidar_tuning
from rotorloop.tuning import operating_curve
from tests import support
from tests.support import between

DT = 0.05


@pytest.fixture(scope="module")
def with_lidar(previewing):
    return previewing.replace({"lpv.enabled": False})


def play(parameters, speeds, distances, size=3300):
    """Return the controller and its channels, for lidar readings over time and point, laid out as OpenFAST's."""
    controller, swap, rows, count = Controller(parameters), np.zeros(3300, np.float32), [], len(distances)
    swap[2000:2003], swap[2004 + count : 2004 + 2 * count] = (3, 1, count), parameters["lidar.rotor_x"] - distances
    for row, readings in zip(support.trace(len(speeds), DT), speeds, strict=True):
        swap[: len(row)], swap[2004 : 2004 + count], swap[avrswap.ARRAY_SIZE] = row, readings, size
        controller.exchange(swap)
        rows.append(controller.channels)
    return controller, {name: np.array([row[name] for row in rows]) for name in rows[0]}


def test_gates_at_any_distance_show_a_gust_the_lead_time_before_it_arrives(with_lidar):
    time, distances, period = np.arange(0, 150, DT), np.array([80.0, 140, 200]), 20
    speeds = 16 + 0.3 * np.sin(2 * np.pi / period * (time[:, None] + distances / 16))
    _, seen = play(
        with_lidar.replace({"lidar.lead_time": 3, "lidar.corner_hz": 2, "lidar.damping": 0.6}), speeds, distances
    )
    late = time >= 50
    phasor = 2 * np.mean((seen["preview_wind"][late] - 16) * np.exp(-2j * np.pi * time[late] / period)) * 1j
    assert abs(phasor) == pytest.approx(0.3, 0.02)
    assert np.angle(phasor) * period / (2 * np.pi) == pytest.approx(3, abs=0.2)


def test_a_lost_beam_does_not_turn_shear_into_a_gust(with_lidar):
    speeds = np.array([14.0, 16, 18]) + np.random.default_rng(1).normal(0, 0.01, (1200, 3))
    speeds[500:, 2] = -99
    controller, seen = play(with_lidar, speeds, np.full(3, 100.0))
    assert np.abs(seen["preview_wind"][200:] - 16).max() < 0.05
    assert not any("lidar" in text for text in controller.messages)


def test_wild_records_and_a_short_array_are_survived(with_lidar):
    random = np.random.default_rng(2)
    speeds = random.choice([np.nan, np.inf, -np.inf, 0, 1e30, 0.2, 79, 16], (600, 60))
    _, seen = play(with_lidar, speeds, random.choice([np.nan, -50, 1e30, 0, 9000, 100], 60))
    assert all(np.isfinite(series).all() for series in seen.values())
    controller, seen = play(with_lidar, random.normal(16, 1, (200, 1)), np.array([10.0]), size=0)
    assert not seen["lidar_valid"].any()
    assert any("lidar gives no wind" in text for text in controller.messages)


def test_the_plants_lidar_reads_the_air_that_is_still_to_come():
    lidar, grid = allocate(plant_lidar.Lidar), support.wind_history([0, 100], [10, 20], shear=0).speed
    plant_lidar.fit(lidar, 4, 40, -5, 100, 10, (63, 90))
    plant_lidar.scan(lidar, grid, 20.0)
    assert lidar["speed"][:4] == pytest.approx([13] * 4, abs=0.01)


def test_feed_forward_cuts_speed_deviation_and_no_tower_load_rises(with_lidar, tuned):
    without, fed = (simulate(p, wind=16, turbulence="B", seed=7, seconds=360).figures for p in (tuned, with_lidar))
    assert fed["speed_std"] < 0.7 * without["speed_std"]
    assert fed["tower_fa_del"] <= without["tower_fa_del"]


def test_a_single_beam_is_trusted_less_and_still_helps(with_lidar, tuned):
    d = AsFiled(support.MACHINE, with_lidar.replace({"lidar.beams": 1, "lidar.distance": 200}), 0.05)
    d.fixed -= {f"lidar.{key}" for key in ("radius", "corner_hz", "damping", "lead_time")}
    operating_curve.tune(d)
    lidar_tuning.tune(d)
    single = Parameters(d.values)
    assert single["lidar.corner_hz"] * single["lidar.pitch_deg"][-1] < 0.7 * (
        with_lidar["lidar.corner_hz"] * with_lidar["lidar.pitch_deg"][-1]
    )
    without, fed = (simulate(p, wind=16, turbulence="B", seed=7, seconds=360).figures for p in (tuned, single))
    assert fed["speed_std"] < 0.95 * without["speed_std"]


def test_a_dropout_leaves_feedback_alone_and_no_bump(with_lidar, tuned):
    case = {"wind": 17, "turbulence": "B", "seed": 3, "seconds": 220}
    plain, run = simulate(tuned, **case), simulate(with_lidar, faults=["lidar,0,70,90"], **case)
    assert [text.split()[0][:2] for text in run.messages if "lidar" in text] == ["73"]
    assert [between(run, "lidar_valid", *span).mean() for span in ((10, 70), (80, 160), (170, 220))] == [1, 0, 1]
    ours, theirs = (between(r, "RotSpeed", 110, 160) for r in (run, plain))
    assert (ours - theirs).std() < 0.2 * theirs.std()  # only the blades' passing differs
    assert (
        np.abs(np.diff(between(run, "speed_loop_pitch", 20))).max()
        < 1.5 * np.abs(np.diff(between(plain, "speed_loop_pitch", 20))).max()
    )
