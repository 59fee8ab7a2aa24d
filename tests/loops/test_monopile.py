import cmath
import math

import numpy as np
import pytest

from rotorloop import InputError, Turbine, simulate
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.bindings.interface import avrswap
from rotorloop.review import offshore_review
from rotorloop.review.as_filed import AsFiled
from rotorloop.simulation.figures import equivalent_load
from rotorloop.tuning import support_lqr
from rotorloop.tuning.tuner import tune
from rotorloop.turbine.freedoms import AZIMUTH, X, Y
from rotorloop.turbine.sea import Sea
from rotorloop.turbine.turbine import machine_of
from tests.support import between, run_in, trace, wind_history
from tests.turbine import made_offshore as made

SETTINGS = {"schedule.pitch_deg": [7, 13, 20], "ipc.harmonics": [], "tuning.wave_period": 6}
SETTINGS |= {"support_lqr.enabled": True, "idle_damper.enabled": True}
NO_LQR = {"support_lqr.enabled": False}
BY_TORQUE = {"cyclic_damper.enabled": False}
UNDAMPED = BY_TORQUE | {"side_damper.enabled": False}


@pytest.fixture(scope="module")
def pile(tmp_path_factory):
    return Turbine.from_deck(made.monopile(tmp_path_factory.mktemp("pile")), **made.RATINGS)


@pytest.fixture(scope="module")
def guarded(pile):
    return tune(pile, SETTINGS)


@pytest.fixture(scope="module")
def pitching(pile):
    """With the default dampers of a monopile."""
    return tune(pile, SETTINGS | NO_LQR | {"ipc.harmonics": [1], "yaw.enabled": True})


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


def across(parameters, pile, wind, **case):
    return simulate(parameters, turbine=pile, wind=wind, turbulence=8, waves="deck", seconds=260, dt=0.04, **case)


def test_pitch_damps_cross_waves_and_leaves_the_power_and_the_fore_aft_mode_alone(pitching, pile):
    uncancelled = {"cyclic_damper.collective_gain": [0], "cyclic_damper.collective_lead_gain": [0]}
    on, torque, off, tilting = (
        across(pitching.replace(changes), pile, 17).figures for changes in ({}, BY_TORQUE, UNDAMPED, uncancelled)
    )
    assert on["tower_ss_del"] < 0.5 * off["tower_ss_del"]
    assert on["power_std"] < 1.1 * off["power_std"] < 0.6 * torque["power_std"]
    assert on["tower_fa_del"] < min(1.03 * off["tower_fa_del"], 0.95 * tilting["tower_fa_del"])


@pytest.mark.parametrize(("wind", "faults"), [(6, []), (17, ["nan,30,20"])])
def test_the_generator_does_the_work_where_pitch_cannot(pitching, pile, wind, faults):
    on, torque = (across(p, pile, wind, faults=faults) for p in (pitching, pitching.replace(BY_TORQUE)))
    assert not between(on, "damper_tilt", 60).any()
    ours, theirs = (equivalent_load(between(run, "TwrBsMxt", 60), 4, 200) for run in (on, torque))
    assert ours == pytest.approx(theirs, rel=0.03)


def test_the_cyclic_dampers_model_gives_the_fatigue_of_a_run(pitching, pile):
    d = AsFiled(machine_of(pile), pitching, 0.04)
    rough, calm = (trial(d, Sea(height, 6, math.pi / 2)).fatigue[9] for height in (1, 0))
    run = simulate(pitching, turbine=pile, wind=16, shear=0, waves="1,6,90", seconds=660, dt=0.04)
    assert 1e3 * run.figures["tower_ss_del"] == pytest.approx(math.sqrt(rough**2 - calm**2), rel=0.15)


def test_pitch_does_that_work_by_default_only_in_waves_and_without_the_regulator(pitching, guarded, tuned, pile):
    assert [p["cyclic_damper.enabled"] for p in (pitching, guarded, tuned)] == [True, False, False]
    with pytest.raises(InputError, match="three blades that pitch"):
        tune(pile, {"tuning.side_pitch_share": 1, "fixed_pitch.enabled": True})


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


def test_cyclic_pitch_helps_the_generator_of_an_idling_turbine(pitching, pile):
    collective = pitching.replace({"idle_damper.tilt_gain": 0, "idle_damper.yaw_gain": 0})
    on, off = (decay(parameters, machine_of(pile), Y, "QD_TSS1") for parameters in (pitching, collective))
    assert on > off + 0.001  # a small help, as Merz found


@pytest.mark.parametrize(("waves", "most", "end"), [(25, 40, 25), (-65, 40, -40), (25, 0, 0)])
def test_an_idling_nacelle_turns_towards_the_waves(pitching, library, tmp_path, waves, most, end):
    """The tower is a mass on a spring that is damped along the nacelle, in a wind from straight ahead."""
    changes = {"supervisor.wind_time": 0.1, "supervisor.cut_in_wind": 3.3, "faults.enabled": False}
    pitching.replace(changes | {"idle_damper.max_turn_deg": most}).save(file := tmp_path / "p.toml")
    dt, frequency, row = 0.1, 2 * math.pi * pitching["cyclic_damper.frequency_hz"], trace(2)[0]
    row[[avrswap.STEP, avrswap.HUB_WIND, avrswap.ROTOR_SPEED, avrswap.GENERATOR_SPEED]] = dt, 2, 0, 0
    time, phases = dt * np.arange(5000), np.random.default_rng(1).uniform(0, 7, 40)
    forces = 0.02 * np.cos(np.outer(time, np.linspace(0.5, 1.1, 40) * frequency) + phases).sum(axis=1)
    position = velocity = heading = 0.0
    with Discon(library, file, tmp_path / "run") as host:
        for now, force in zip(time, forces * cmath.exp(1j * math.radians(waves)), strict=True):
            turn = cmath.exp(1j * heading)
            damping = 0.02 * velocity + 0.25 * turn * (velocity / turn).real
            acceleration = force - frequency * damping - frequency**2 * position
            velocity += dt * acceleration
            position += dt * velocity
            row[[avrswap.STATUS, avrswap.TIME, avrswap.HEADING, avrswap.YAW_ERROR]] = now > 0, now, heading, -heading
            felt = acceleration / turn
            row[[avrswap.FORE_AFT_ACCELERATION, avrswap.SIDE_ACCELERATION]] = felt.real, felt.imag
            host.take(row)
            host.call()
            heading += dt * float(host.swap[avrswap.YAW_RATE_DEMAND])
    assert pitching["idle_damper.max_turn_deg"] == pytest.approx(40)
    assert math.degrees(heading) == pytest.approx(end, abs=pitching["yaw.dead_band_deg"])


def test_an_idling_turbine_starts_when_the_wind_returns(guarded, pile):
    machine, quick = machine_of(pile), guarded.replace({"supervisor.wind_time": 5})
    field = wind_history([0, 10, 100, 110, 300], [4, 1.7, 1.7, 7, 7], machine=machine)
    run = run_in(quick, field, 300, machine=machine, dt=0.02)
    assert (between(run, "mode", 60, 100) == 4).all()
    assert run.series["mode"][-1] == 0
    assert not np.any(between(run, "idle_torque_demand", 150))
    assert not run.messages
