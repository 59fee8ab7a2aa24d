import json
import math
import re

import numpy as np
import pytest

from rotorloop import InputError, Turbine, simulate
from rotorloop.bindings.cli.main import main
from rotorloop.review import offshore_review
from rotorloop.review.as_filed import AsFiled
from rotorloop.tuning.tuner import tune
from rotorloop.turbine.sea import Sea
from rotorloop.turbine.turbine import machine_of
from tests.support import between
from tests.turbine import made_offshore as made

QUICK = {"schedule.pitch_deg": [7, 13, 20], "ipc.harmonics": [], "tuning.platform_damping": 0.1}
OFF = {"floating.enabled": False}


@pytest.fixture(scope="module")
def deck(tmp_path_factory):
    return made.spar(tmp_path_factory.mktemp("spar"))


@pytest.fixture(scope="module")
def spar(deck):
    return Turbine.from_deck(deck, **made.RATINGS)


@pytest.fixture(scope="module")
def with_lqr(spar):
    return tune(spar, QUICK | {"support_lqr.enabled": True})


@pytest.fixture(scope="module")
def afloat(with_lqr):
    return with_lqr.replace({"support_lqr.enabled": False})


def run(parameters, spar, **options):
    options = {"wind": 14, "turbulence": "B", "waves": "2.5,9", "seconds": 500, "dt": 0.02} | options
    return simulate(parameters, turbine=spar, **options)


def test_only_a_floating_deck_gets_the_feedback(afloat, tuned, turbine):
    assert afloat["floating.enabled"]
    assert not any("Warning" in note for note in afloat.notes)
    assert not tuned["floating.enabled"]
    with pytest.raises(InputError, match="floating platform"):
        tune(turbine, {"floating.enabled": True})


def test_the_feedback_damps_the_platform(afloat, spar):
    on, off = (run(parameters, spar) for parameters in (afloat, afloat.replace(OFF)))
    assert on.figures["platform_pitch_std"] < 0.8 * off.figures["platform_pitch_std"]
    assert not on.messages


def test_without_its_sensor_the_speed_loop_slows_down(afloat, spar):
    case = {"wind": 13, "turbulence": None, "waves": None, "gust": "eog,20", "seconds": 400, "faults": ["nan,83,5,0"]}
    deaf, unaware = (
        run(parameters, spar, **case) for parameters in (afloat, afloat.replace({"floating.fallback": [1]}))
    )
    assert len(deaf.messages) == 1
    assert "nodding" in deaf.messages[0]
    assert np.abs(between(deaf, "floating_torque", 90)).max() < 1
    assert between(deaf, "PtfmPitch", 300).std() < 0.3 * between(unaware, "PtfmPitch", 300).std()


def test_the_speed_loop_alone_keeps_the_stated_damping(spar):
    parameters = tune(spar, QUICK | OFF | {"schedule.pitch_deg": [7, 13], "tuning.platform_damping": 0.12})
    assert float(re.search(r"least damping ratio is (\S+)\.", " ".join(parameters.notes))[1]) >= 0.12
    swing = between(run(parameters, spar, turbulence=None, waves=None, gust="eog,20", seconds=300), "PtfmPitch", 30)
    assert np.ptp(swing[-1200:]) < 0.1 * np.ptp(swing[:1200])


def test_the_regulator_calms_the_platform_further(with_lqr, afloat, spar):
    on, off = (run(parameters, spar, wind=18).figures for parameters in (with_lqr, afloat))
    assert on["platform_pitch_std"] < 0.98 * off["platform_pitch_std"]


def test_the_plant_answers_waves_as_the_linear_model_does(afloat, spar):
    d = AsFiled(machine_of(spar), afloat, 0.02)
    model, regime = d.settle(16)
    laws = list(offshore_review.filed_laws(d, model, regime).values())
    rough, calm = (offshore_review.trial(d, d.machine, model, laws, Sea(h, 9, math.radians(60))) for h in (1, 0))
    expected = math.sqrt(rough.deviation("platform_pitch") ** 2 - calm.deviation("platform_pitch") ** 2)
    found = run(afloat, spar, wind=16, turbulence=None, waves="1,9,60", seconds=600)
    assert found.figures["platform_pitch_std"] == pytest.approx(math.degrees(expected), rel=0.1)


def test_analyze_reports_the_zero_that_limits_the_speed_loop(afloat, deck, spar, tmp_path, capsys):
    afloat.save(file := tmp_path / "spar.toml")
    arguments = ["analyze", str(file), "--turbine", str(deck), "--wind", "12", "--waves", "3,9,30", "--json"]
    assert main([*arguments, "-o", str(report := tmp_path / "report.html")]) == 0
    figures = json.loads(capsys.readouterr().out)
    (point,) = figures["offshore"]["points"]
    centre = machine_of(spar).pitching.frequency
    assert any(abs(imag / centre - 1) < 0.2 for _, imag in point["right_half_plane_zeros"]["pitch to speed"])
    assert not any(abs(imag / centre - 1) < 0.2 for _, imag in point["right_half_plane_zeros"]["both to both"])
    assert "platform pitch" in figures["least"]
    assert "fatigue around the tower" in report.read_text()


def test_a_stop_is_planned_on_the_platforms_swing(spar, afloat):
    tower = machine_of(spar).fore_aft
    on_tower = {
        "tower_mass": tower.mass,
        "tower_frequency_hz": tower.frequency / math.tau,
        "stage": 0.4 / tower.frequency,
    }
    ours, mistaken, blunt = (
        simulate(afloat.replace(changes), turbine=spar, wind=18, faults=["grid,0,150"], seconds=260, dt=0.025)
        for changes in (
            {},
            {f"predictive_stop.{key}": value for key, value in on_tower.items()},
            {"shutdown.method": "conventional"},
        )
    )
    swing = [-between(run, "TwrBsMyt", 150).min() for run in (ours, mistaken, blunt)]
    assert swing[0] < 0.9 * min(swing[1:])
    assert between(ours, "RotSpeed", 220).max() < 0.3 * between(ours, "RotSpeed", 100, 150).mean()


def test_in_a_gust_the_feedback_takes_little_more_than_rated_torque(spar, afloat):
    def peak(parameters):
        run = simulate(parameters, turbine=spar, wind=16, gust="ecd,100", seconds=130, dt=0.025)
        return run.series["GenTq"].max() / between(run, "GenTq", 80, 100).mean()

    assert peak(tune(spar, QUICK)) < 1.045 < peak(afloat)
