import math

import numpy as np
import pytest

from rotorloop import Turbine, simulate
from rotorloop.review import offshore_review
from rotorloop.review.as_filed import AsFiled
from rotorloop.simulation.figures import equivalent_load
from rotorloop.tuning import support_lqr
from rotorloop.tuning.tuner import tune
from rotorloop.turbine.freedoms import AZIMUTH, X, Y
from rotorloop.turbine.sea import Sea
from rotorloop.turbine.turbine import machine_of
from tests.support import between, run_in, wind_history
from tests.turbine import made_offshore as made

SETTINGS = {"schedule.pitch_deg": [7, 13, 20], "ipc.harmonics": [], "tuning.wave_period": 6}
SETTINGS |= {"support_lqr.enabled": True, "idle_damper.enabled": True}
NO_LQR = {"support_lqr.enabled": False}


@pytest.fixture(scope="module")
def pile(tmp_path_factory):
    return Turbine.from_deck(made.monopile(tmp_path_factory.mktemp("pile")), **made.RATINGS)


@pytest.fixture(scope="module")
def guarded(pile):
    return tune(pile, SETTINGS)


@pytest.fixture(scope="module")
def filed(guarded, pile):
    return AsFiled(machine_of(pile), guarded, 0.02)


def trial(d, sea, factor=1.0, without=()):
    model, regime = d.settle(16)
    laws = [law for name, law in offshore_review.filed_laws(d, model, regime).items() if name not in without]
    return offshore_review.trial(d, offshore_review.stiffened(d.machine, factor), model, laws, sea)


@pytest.mark.parametrize("wind", [8, 16])
def test_the_regulator_cuts_fatigue_in_cross_waves_and_keeps_the_energy(guarded, pile, wind):
    on, off = (
        simulate(parameters, turbine=pile, wind=wind, turbulence=8, waves="deck", seconds=400, dt=0.02).figures
        for parameters in (guarded, guarded.replace(NO_LQR))
    )
    assert on["tower_ss_del"] < 0.85 * off["tower_ss_del"]
    assert on["power_mean"] == pytest.approx(off["power_mean"], rel=0.005)
    assert on["speed_std"] == pytest.approx(off["speed_std"], rel=0.1)


def test_the_regulator_guards_the_point_that_it_is_told_to(filed, pile):
    downwind = AsFiled(
        filed.machine, tune(pile, SETTINGS | {"tuning.hot_spot_deg": 0, "tuning.across_weight": 0}), 0.02
    )
    one, other = (trial(d, Sea(3, 6, 0.8)).fatigue for d in (downwind, filed))
    assert one[0] < other[0]
    assert other[9] < one[9]


@pytest.mark.parametrize("factor", [0.8, 1.2])
def test_the_regulator_bears_a_wrong_tower_frequency(filed, factor):
    on, off = (trial(filed, filed.machine.sea, factor, without) for without in ((), support_lqr.LAWS.values()))
    assert on.stable
    assert on.fatigue[9] < 0.9 * off.fatigue[9]


def test_the_waves_fatigue_around_the_tower_is_that_of_a_run(filed, guarded, pile):
    rough, calm = (trial(filed, Sea(height, 6, math.radians(60))).fatigue for height in (1, 0))
    expected = np.sqrt(rough**2 - calm**2)
    run = simulate(guarded, turbine=pile, wind=16, shear=0, waves="1,6,60", seconds=900, dt=0.02)
    fore_aft, side = between(run, "TwrBsMyt", 60), -between(run, "TwrBsMxt", 60)
    turns = np.radians(offshore_review.ANGLES[:18:3])
    found = [1e3 * equivalent_load(math.cos(turn) * fore_aft + math.sin(turn) * side, 4, 840) for turn in turns]
    np.testing.assert_allclose(found, expected[:18:3], rtol=0.15)


def decay(parameters, machine, freedom, channel):
    """The damping ratio of a free swing while the turbine idles."""

    def disturb(plant):
        plant["velocity"][AZIMUTH] = parameters["idle_damper.speed_rpm"] * math.pi / 30
        plant["velocity"][freedom] = 0.03
        plant["blades"]["pitch"] = math.radians(parameters["idle_damper.angle_deg"])

    idling = parameters.replace({"supervisor.wind_time": 0.1, "supervisor.cut_in_wind": 3.3})
    run = run_in(idling, wind_history([0, 30], [2, 2], 0.0, machine), 30, disturb, machine)
    assert run.series["mode"][-1] == 4
    assert run.series["GenTq"].min() >= 0
    period = 2 * math.pi / machine.side.frequency
    early, late = (between(run, channel, n * period, (n + 1) * period).std() for n in (1, 3))
    return math.log(early / late) / (4 * math.pi)


@pytest.mark.parametrize(("freedom", "channel", "factor"), [(X, "QD_TFA1", 3), (Y, "QD_TSS1", 2)])
def test_pitch_and_generator_damp_an_idling_tower(guarded, pile, freedom, channel, factor):
    still = guarded.replace({"idle_damper.pitch_gain": 0, "idle_damper.torque_gain": 0})
    on, off = (decay(parameters, machine_of(pile), freedom, channel) for parameters in (guarded, still))
    assert on > factor * off > 0


def test_an_idling_turbine_starts_when_the_wind_returns(guarded, pile):
    machine, quick = machine_of(pile), guarded.replace({"supervisor.wind_time": 5})
    field = wind_history([0, 10, 100, 110, 300], [4, 1.7, 1.7, 7, 7], machine=machine)
    run = run_in(quick, field, 300, machine=machine, dt=0.02)
    assert (between(run, "mode", 60, 100) == 4).all()
    assert run.series["mode"][-1] == 0
    assert not np.any(between(run, "idle_torque_demand", 150))
    assert not run.messages
