import copy
import math

import numpy as np
import pytest

from rotorloop import Parameters
from rotorloop.review.as_filed import AsFiled, Regime
from rotorloop.review.loops import review
from rotorloop.tuning import operating_curve, tuner
from tests.support import MACHINE, between, run_in, wind_history

WIND = 15.0


@pytest.fixture(scope="module")
def tuned(tuned):
    return tuned.replace({"lqg.enabled": False})


@pytest.fixture(scope="module")
def filed(tuned):
    return AsFiled(MACHINE, tuned, 0.01)


@pytest.fixture(scope="module")
def reviewed(filed):
    return review(filed, *filed.settle(WIND))


def scaled(parameters, keys, factor):
    """Without the detectors, which would stop an unstable loop."""
    return parameters.replace({key: factor * np.array(parameters[key]) for key in keys} | {"faults.enabled": False})


def unrest(parameters, channel):
    """What is left of a channel, late in a steady wind, without the harmonics of the rotor's speed."""
    run = run_in(parameters, wind_history([0], [WIND], shear=0), 180)
    azimuth, values = np.radians(between(run, "Azimuth", 150)), between(run, channel, 150)
    waves = np.c_[*(f(n * azimuth) for n in range(7) for f in (np.cos, np.sin))]
    return np.std(values - waves @ np.linalg.lstsq(waves, values)[0])


@pytest.mark.parametrize(
    ("name", "keys", "channel"),
    [
        ("collective pitch", ["pitch.proportional_gain", "pitch.integral_gain"], "BldPitch1"),
        ("fore-aft damper", ["fore_aft_damper.gain", "fore_aft_damper.lead_gain"], "BldPitch1"),
        ("side-side damper", ["side_damper.gain"], "GenTq"),
        ("2p", ["ipc.gain_2p"], "BldPitch1"),
        ("all", ["ipc.gain_1p", "ipc.gain_2p", "ipc.gain_3p"], "BldPitch1"),
    ],
)
def test_the_simulated_loop_goes_unstable_within_15_percent_of_the_prediction(tuned, reviewed, name, keys, channel):
    edge = reviewed.loops[name].unstable_gain if name in reviewed.loops else reviewed.floquet.unstable_gains[name]
    below, above = (unrest(scaled(tuned, keys, share * edge), channel) for share in (0.87, 1.13))
    assert below < 0.05
    assert above > 0.5


def test_the_multivariable_law_takes_the_integrators_place_and_its_limit_holds_too(tuned):
    parameters = tuned.replace({"lqg.enabled": True})
    d = AsFiled(MACHINE, parameters, 0.01)
    result = review(d, *d.settle(WIND))
    assert "1p and 2p pitch" not in result.loops
    assert list(result.floquet.unstable_gains) == ["3p"]
    edge = result.loops["multivariable pitch"].unstable_gain
    below, above = (unrest(scaled(parameters, ["lqg.gain"], share * edge), "BldPitch1") for share in (0.87, 1.13))
    assert below < 0.05
    assert above > 0.5


def test_the_periodic_loop_agrees_with_the_time_invariant_one(reviewed):
    """On three equal blades the modulation can be transformed away, which is how the tuner's laws are written."""
    poles = np.array([mode.pole for mode in reviewed.modes])
    slow = np.sort(np.r_[poles.real, poles.real[poles.imag > 0]])[::-1][:12]
    assert np.abs(reviewed.floquet.multipliers[:12]) == pytest.approx(np.exp(slow * reviewed.floquet.period), abs=2e-3)
    assert reviewed.floquet.unstable_gains["3p"] == pytest.approx(reviewed.loops["3p pitch"].unstable_gain, rel=0.02)


def test_the_modes_are_named(reviewed):
    side = next(mode for mode in reviewed.modes if mode.part == "tower side-side")
    assert abs(side.pole) == pytest.approx(MACHINE.side.frequency, rel=0.05)
    assert side.damping > 2 * MACHINE.side.damping


def test_at_the_tuners_step_and_points_the_margins_are_the_tuners(tuned, filed):
    d, own = copy.copy(filed), tuner.Design(MACHINE, tuned)
    operating_curve.tune(own)
    d.delay, own.laws, station = own.delay, d.laws, own.above_rated[4]
    loops = review(d, *d.settle(station.wind)).loops
    assert {name: m.modulus for name, m in loops.items()} == pytest.approx(own.margins(station), abs=0.01)


@pytest.mark.parametrize(("wind", "regime"), [(8, Regime.ON_CURVE), (11, Regime.HELD_SPEED), (18, Regime.ABOVE_RATED)])
def test_the_steady_point_is_where_the_plant_settles(tuned, filed, wind, regime):
    model, found = filed.settle(wind)
    run = run_in(tuned, wind_history([0], [wind], shear=0), 120)
    assert found == regime
    assert model.point.speed * 30 / math.pi == pytest.approx(between(run, "RotSpeed", 100).mean(), rel=0.02)
    assert math.degrees(model.point.pitch) == pytest.approx(between(run, "BldPitch1", 100).mean(), abs=0.5)
    assert model.torque / 1e3 == pytest.approx(between(run, "GenTq", 100).mean(), rel=0.04)


def test_the_file_is_not_retuned(tuned, reviewed):
    changed = scaled(tuned, ["ipc.gain_1p", "ipc.gain_2p"], 4).replace({"ipc.harmonics": [1, 2]})
    d = AsFiled(MACHINE, changed, 0.01)
    result, name = review(d, *d.settle(WIND)), "1p and 2p pitch"
    assert not result.stable
    assert not result.floquet.stable
    assert "3p pitch" not in result.loops
    assert 4 * result.loops[name].unstable_gain == pytest.approx(reviewed.loops[name].unstable_gain, rel=0.02)
    assert result.floquet.unstable_gains["all"] == pytest.approx(result.loops[name].unstable_gain, rel=0.02)


def test_a_review_tunes_nothing_and_needs_no_section_that_is_off(tuned, monkeypatch):
    monkeypatch.setattr(tuner.Design, "put", None)
    off = ("ipc", "lqg", "side_damper", "fore_aft_damper", "drive_train_damper", "tower_observer", "min_pitch")
    bare = Parameters({key: value for key, value in tuned.items() if key.partition(".")[0] not in off})
    d = AsFiled(MACHINE, bare, 0.01)
    assert review(d, *d.settle(16)).loops.keys() == {"collective pitch", "torque"}
