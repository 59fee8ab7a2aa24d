"""Each fault, injected into the built-in plant in turbulence."""

import numpy as np
import pytest

from rotorloop import InputError, simulate
from rotorloop.blocks import change
from rotorloop.blocks.declare import allocate
from tests.support import between


@pytest.fixture(scope="module")
def watchful(tuned):
    return tuned.replace({"faults.enabled": True, "events.enabled": True})


def faulty(parameters, *faults, **options):
    return simulate(parameters, faults=faults, **{"turbulence": "B", "seed": 2, "seconds": 120, "dt": 0.02} | options)


def only_message(run):
    [message] = run.messages
    time, text = message.split(" ", 1)
    assert "fault" in text
    assert "event" not in text
    return float(time), text


@pytest.mark.parametrize(
    ("fault", "words", "within"),
    [
        ("bias,31,70,1.1e6", "blade 2 root moment has jumped", 1),
        ("bias,30,70,-1.1e6", "blade 1 root moment has jumped", 1),
        ("gain,32,70,1.5", "blade 3 root moment has jumped or changed its gain", 5),
        ("stuck,30,70,0", "blade 1 root moment is stuck", 5),
        ("drift,31,70,1e5", "blade 2 root moment drifts", 40),
        ("nan,32,70,0", "blade 3 root moment is not finite", 0.1),
        ("stuck,20,70,0", "generator speed disagrees", 20),
        ("gain,21,70,0.8", "rotor speed disagrees", 1),
        ("stuck,60,70,0", "azimuth disagrees", 1),
        ("stuck,54,70,0", "side-side accelerometer is dead", 3),
    ],
)
def test_a_sensor_fault_is_named_once_and_the_turbine_goes_on(watchful, fault, words, within):
    run = faulty(watchful, fault)
    time, text = only_message(run)
    assert words in text
    assert 70 <= time < 70 + within
    assert between(run, "GenPwr", 100).mean() == pytest.approx(5000, rel=0.01)
    assert run.figures["speed_max"] < 1.12 * 12.1


@pytest.mark.parametrize(
    ("fault", "words", "within"),
    [
        ("jam,2,70,0", "blade 2 pitch is stuck", 2),
        ("runaway,1,70,-0.1", "blade 1 pitch runs away", 1),
        ("grid,0,70,0", "grid", 0.2),
    ],
)
def test_a_severe_fault_is_named_and_stops_the_turbine(watchful, fault, words, within):
    run = faulty(watchful, fault, seconds=150)
    time, text = only_message(run)
    assert words in text
    assert 70 <= time < 70 + within
    assert (run.series["mode"][-1], run.series["GenPwr"][-1]) == (7, 0)
    assert abs(run.figures["speed_end"]) < 1


def test_with_a_moment_lost_the_blades_still_fare_better_than_with_collective_pitch(watchful, tuned):
    lost = faulty(watchful, "stuck,31,30,0", seconds=300)
    assert "blade 2" in only_message(lost)[1]
    collective = faulty(tuned.replace({"ipc.harmonics": []}), seconds=300)
    assert lost.figures["blade_del"] < 0.85 * collective.figures["blade_del"]
    assert np.abs(np.diff(between(lost, "pitch_demand_2", 29, 33), 2)).max() < np.radians(0.15)


def test_a_spare_sensor_takes_over_as_if_nothing_had_happened(watchful):
    spared = watchful.replace({"faults.spare_moment_record": 123})
    run, healthy = faulty(spared, "gain,31,70,1.5"), faulty(spared)
    assert "blade 2" in only_message(run)[1]
    np.testing.assert_allclose(between(run, "BldPitch2", 80), between(healthy, "BldPitch2", 80), atol=0.1)
    assert "spare root moment of blade 3" in only_message(faulty(spared, "bias,125,70,1e6"))[1]


def test_with_two_moments_lost_individual_pitch_fades_out(watchful):
    run = faulty(watchful, "stuck,30,50,0", "bias,31,70,2e6")
    assert len(run.messages) == 2
    assert np.abs(between(run, "ipc_offset_3", 90)).max() == 0


@pytest.mark.parametrize("wind", [4, 9, 12, 18, 25])
def test_class_a_turbulence_is_no_fault(watchful, wind):
    assert simulate(watchful, wind=wind, turbulence="A", seed=30 + wind, seconds=900, dt=0.04).messages == []


@pytest.mark.parametrize("gust", ["eog", "ecd", "ecd-", "edc", "ews", "ews-horizontal-"])
def test_a_gust_is_no_fault(watchful, gust):
    assert not any("fault" in text for text in simulate(watchful, wind=13, gust=gust, seconds=120).messages)


@pytest.mark.parametrize("fault", ["melt,1,2,3", "bias,0,1,1", "jam,4,1,0", "bias,31", "bias,31,nan,1"])
def test_a_misspelt_fault_is_refused(tuned, fault):
    with pytest.raises(InputError, match="the fault"):
        faulty(tuned, fault)


def test_the_likelihood_test_gives_the_least_squares_size():
    random, s = np.random.default_rng(0), allocate(change.Glrt)
    signature, residuals = random.standard_normal(6), random.standard_normal(40)
    scaled = signature.copy()
    assert change.scale_signature(scaled, 6) == pytest.approx(1 / (signature @ signature))
    sizes = [change.glrt(s, residual, scaled, 6) for residual in residuals]
    assert sizes[-1] == pytest.approx(np.linalg.lstsq(signature[:, None], residuals[-6:])[0][0])


def test_cusum_is_the_rise_of_the_integral_above_its_least_value():
    values, s = np.random.default_rng(1).normal(0.4, 1, 300), allocate(change.Cusum)
    walk = np.r_[0, np.cumsum(values - 0.5) * 0.1]
    found = [(change.cusum(s, value, 0.5, 0.1), s["above"])[1] for value in values]
    np.testing.assert_allclose(found, (walk - np.minimum.accumulate(walk))[1:], atol=1e-12)


@pytest.mark.parametrize("wind", [3.5, 4, 4.5, 5])
def test_a_start_in_a_light_steady_wind_raises_no_alarm(tuned, wind):
    """Gravity sets two blades ringing, and not the one that points up."""
    assert simulate(tuned, wind=wind, seconds=60, dt=0.05).messages == []
