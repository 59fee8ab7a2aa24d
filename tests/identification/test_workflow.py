"""Excite, identify, retune: the built-in plant has a softer tower and shaft than the controller was tuned for."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from rotorloop import InputError, Parameters, simulate
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.formats import log_signals, series_file
from rotorloop.faults.blade_moments import PERIOD
from rotorloop.identification import instruments, model_file, record
from rotorloop.identification.survey import survey
from rotorloop.tuning import identified
from rotorloop.tuning.tuner import tune
from tests.identification import plants


@pytest.fixture(scope="module")
def series(tuned):
    return plants.excited_run(tuned, turbine=plants.softened(), actuator=(0.8, 0.7)).series


@pytest.fixture(scope="module")
def truth(series):
    return plants.open_loop_modes(plants.softened(), series)


@pytest.fixture(scope="module")
def model(series, tmp_path_factory):
    folder = tmp_path_factory.mktemp("identify")
    series_file.write_csv(folder / "run.csv", {name: series[name] for name in plants.COLUMNS + plants.OWN_COLUMNS})
    assert main(["identify", str(folder / "run.csv"), "--turbine", "nrel5mw", "-o", str(folder / "model.json")]) == 0
    return folder / "model.json"


def assert_near(modes, truth):
    for name, (frequency, damping) in truth.items():
        assert modes[name]["frequency_hz"] == pytest.approx(frequency, rel=0.02)
        assert modes[name]["damping"] == pytest.approx(damping, abs=max(0.3 * damping, modes[name]["damping_error"]))


def test_the_modes_and_the_actuator_are_the_plants_and_not_the_decks(model, truth):
    found = json.loads(model.read_text())
    assert_near(found["modes"], truth)
    assert found["modes"]["side"]["deck_frequency_hz"] > 1.1 * found["modes"]["side"]["frequency_hz"]
    assert found["actuator"] == pytest.approx({"frequency_hz": 0.8, "damping": 0.7}, rel=0.06)
    assert model.with_suffix(".png").stat().st_size > 50_000
    saved = found["models"]["side"]
    poles = np.log(np.linalg.eigvals(saved["a"]).astype(complex)) / saved["step"]
    assert np.abs(poles - 2j * np.pi * truth["side"][0]).min() < 0.03


def test_retuning_recovers_the_damping_of_the_true_deck(model, tuned, tmp_path):
    assert (
        main(
            [
                "tune",
                "nrel5mw",
                "--identified",
                str(model),
                "--set",
                "tuning.site_seeds=0",
                "-o",
                str(tmp_path / "new.toml"),
            ]
        )
        == 0
    )
    new, best = Parameters.load(tmp_path / "new.toml"), tune(plants.softened(), {"actuator.frequency_hz": 0.8})
    ours, theirs = (plants.closed_loop_dampings(plants.softened(), p) for p in (new, best))
    assert all(ours[name] > 0.8 * theirs[name] for name in theirs)
    for key in ("drive_train_damper.frequency_hz", "fore_aft_damper.frequency_hz", "speed_filter.notches_hz"):
        assert np.abs(np.subtract(new[key], best[key])).max() < 0.3 * np.abs(np.subtract(tuned[key], best[key])).max()


def test_a_scada_export_with_gaps_and_jitter_and_no_test_signals(series, truth, tmp_path, capsys):
    random = np.random.default_rng(0)
    time = np.arange(30, 1229, 0.1) + random.uniform(-0.02, 0.02, 11_990)
    time = time[(random.random(len(time)) > 0.01) & (np.abs(time - 500) > 20)].round(3)
    names = {f"Blade {i} pitch angle (°)": f"BldPitch{i}" for i in (1, 2, 3)} | {
        "Rotor position (°)": "Azimuth", "Drehzahl (1/min)": "GenSpeed", "Generator torque (kNm)": "GenTq",
        "Nacelle_x_acceleration": "YawBrTAxp", "Nacelle_y_acceleration": "YawBrTAyp",
    }  # fmt: skip
    smooth = series | {"Azimuth": np.unwrap(series["Azimuth"], period=360)}
    rows = np.transpose([np.interp(time, series["Time"], smooth[name]) for name in names.values()])
    stamps = np.datetime64("2025-03-01T23:50") + (1000 * time).round().astype("m8[ms]")
    lines = [f"{stamp};OK;" + ";".join(f"{x:.8g}" for x in row) for stamp, row in zip(stamps, rows, strict=True)]
    text = "\r\n".join(["Turbine 7", "", ";".join(["Timestamp", "Status", *names]), *lines]).replace(".", ",")
    (tmp_path / "scada.csv").write_text(text, "cp1252")
    command = ["identify", str(tmp_path / "scada.csv"), "-o", str(tmp_path / "m.json"), "--json"]
    assert main(command) == 2
    assert "--column generator_speed=" in capsys.readouterr().err
    assert main([*command, "--column", "generator_speed=drehzahl"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert_near(found["modes"], truth)
    assert found["stretches"] >= 2
    assert "moment_cos" in found["undetermined"]["cyclic"]


@pytest.mark.parametrize("heading", [90, -140])
def test_a_log_in_the_towers_axes_reads_the_same_at_any_heading(series, heading):
    early = {name: values[:5000] for name, values in series.items()}
    fixed = (early["YawBrTAxp"] + 1j * early["YawBrTAyp"]) * np.exp(1j * math.radians(heading))
    turned = early | {"YawBrTAxp": fixed.real, "YawBrTAyp": fixed.imag, "NacYaw": np.full(5000, heading)}
    straight = plants.log_of(early).record
    found = plants.log_of(turned, (*plants.COLUMNS, *plants.OWN_COLUMNS, "NacYaw")).record
    names = ["fore_aft", "side"]
    assert np.allclose(found.select(names).stretches[0], straight.select(names).stretches[0], atol=1e-6)


def test_test_signals_that_a_log_lacks_are_made_again(series, tuned):
    early, ran = {name: values[:5000] for name, values in series.items()}, tuned.replace({"excitation.enabled": True})
    logged, made = plants.log_of(early).record, plants.log_of(early, plants.COLUMNS, ran).record
    tests = [name for name in plants.OWN_COLUMNS if "excitation" in name]
    first, second = (r.select(tests).normalised().stretches[0] for r in (logged, made))
    assert np.mean(first * second, axis=0).min() > 0.99
    with pytest.raises(InputError, match="does not hold the parameter file's test signals"):
        plants.log_of(early | {"Time": early["Time"] + 77}, plants.COLUMNS, ran)
    with pytest.raises(InputError, match="give --parameters"):
        survey(plants.log_of(series, plants.COLUMNS), "iv")


def test_a_log_without_excitation_or_too_short_is_refused(series, tuned, tmp_path, capsys):
    quiet = simulate(tuned, turbulence="B", seconds=500).series
    short = {name: values[:1400] for name, values in series.items()}
    for run, names, cause, count in (
        (quiet, plants.COLUMNS + plants.OWN_COLUMNS, "the test signals are zero", 1),
        (quiet, plants.COLUMNS, "not enough excitation", 4),
        (short, plants.COLUMNS, "it needs about", 4),
    ):
        series_file.write_csv(tmp_path / "log.csv", {name: run[name] for name in names})
        assert main(["identify", str(tmp_path / "log.csv"), "-o", str(tmp_path / "m.json")]) == 2
        assert capsys.readouterr().err.count(cause) == count
        assert not (tmp_path / "m.json").exists()


def test_a_measured_lag_is_tuned_for_and_a_setting_holds(model, turbine):
    measured = replace(model_file.load(model), modes={})
    phases, errors = measured.whirl_phases
    late = replace(measured, whirl_phases=(phases - 0.1 * identified.WHIRLS * measured.rotor_speed, errors))

    def lag(correction):
        return correction.settings["actuator.damping"] / (math.pi * correction.settings["actuator.frequency_hz"])

    assert lag(identified.correct(turbine, {}, late)) == pytest.approx(0.7 / (0.8 * math.pi) + 0.1, abs=0.03)
    assert identified.correct(turbine, {"actuator.frequency_hz": 2}, late).actuator.frequency == 4 * math.pi


def test_noisy_moment_sensors_move_the_fault_detectors_filter(model, turbine):
    jerks, noise = np.random.default_rng(0).standard_normal((2, 20_000))
    moment = lfilter([0.01], np.poly([0.9999] * 3), jerks) + noise
    found = instruments.smoothness(record.Record(PERIOD, ("root_moment",), [moment[:, None]], {}))
    assert found == pytest.approx(0.01, rel=0.3)
    clean = replace(model_file.load(model), modes={})
    assert "faults.moment_gains" not in identified.correct(turbine, {}, clean).settings
    gains = identified.correct(turbine, {}, replace(clean, moment_smoothness=found)).settings["faults.moment_gains"]
    assert gains[0] == pytest.approx(1 - math.exp(-2 * found ** (1 / 3)), rel=0.02)  # a third-order Butterworth loop


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[:300], r"line \d+: is no model"),
        (lambda text: "[1]", "it has no modes"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "format must be"),
        (lambda text: text.replace('"frequency_hz": 0.', '"frequency_hz": -0.'), "modes.side.frequency_hz must"),
        (lambda text: text.replace('"frequency_hz": 0.', '"frequency_hz": 3.', 1), "no stiffness near the deck's"),
        (lambda text: text.replace('"rotor_speed_rpm": 1', '"rotor_speed_rpm": 2'), "gear ratio"),
    ],
)
def test_a_bad_model_is_named_with_its_cause(model, turbine, tmp_path, change, cause):
    (path := tmp_path / "bad.json").write_text(change(model.read_text()), "utf-16")
    with pytest.raises(InputError, match=f"bad.json.*{cause}"):
        identified.correct(turbine, {}, model_file.load(path))


def test_a_short_test_in_a_long_log_is_found_and_a_spreadsheets_days_become_seconds(series, tmp_path):
    log = {name: series[name].copy() for name in ("Time", "BldPitch1", "GenTq", "GenSpeed", "excitation_torque")}
    log["excitation_torque"][log["Time"] > 60] = 0
    log["Time"] = 45_717.5 + log["Time"] / 86_400
    np.savetxt(path := tmp_path / "log.csv", np.transpose([*log.values()]), "%.15g", ",", header=",".join(log))
    found = log_signals.read(path, {}).record
    assert (found.seconds, found.step) == pytest.approx((31, 0.05), rel=0.02)
