"""Files that an earlier release stored. They are never regenerated: a new format adds new ones."""

import json
import tomllib

import numpy as np
import pytest

from rotorloop import Parameters, simulate
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.formats import series_file
from rotorloop.bindings.hosts import black_box, recording
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.bindings.interface import avrswap
from rotorloop.bindings.library.api import ffi
from rotorloop.supervisor import Mode
from tests.support import DATA, DEMANDS, RELEASE, play, trace

SURFACE = json.loads((RELEASE / "surface.json").read_text())


@pytest.mark.parametrize("path", [DATA / "format1.toml", RELEASE / "recommended.toml", RELEASE / "every_section.toml"])
def test_a_parameter_file_opens_whole(path):
    stored, parameters = tomllib.loads(path.read_text()), Parameters.load(path)
    names = {
        f"{section}.{key}": value for section in stored.keys() - {"format"} for key, value in stored[section].items()
    }
    for name in names.keys() - {"end.complete"}:
        np.testing.assert_array_equal(parameters[name], names[name])
    assert path.stem != "every_section" or names.keys() | {"format"} == SURFACE["keys"].keys()


@pytest.mark.parametrize("path", [DATA / "format1.toml", RELEASE / "recommended.toml"])
def test_a_parameter_file_runs_and_keeps_its_detectors_off(path):
    parameters = Parameters.load(path)
    assert not parameters["faults.enabled"]
    assert abs(simulate(parameters, wind=16, turbulence="B", seconds=200).figures["power_mean"] - 5000) < 25


def test_a_checkpoint_of_format_1_continues_its_run(library):
    rows, path = trace(1100), DATA / "format1.chkp"
    with Discon(library, DATA / "format1.toml", path) as host:
        unbroken = play(host, rows)[0][1000:, DEMANDS]
    rows[999, avrswap.STATUS] = -9
    with Discon(library, path, path) as host:
        left, messages = play(host, rows[999:])
    assert messages == []
    np.testing.assert_allclose(left[1:, DEMANDS], unbroken, rtol=1e-3, atol=1e-4)


def test_a_checkpoint_of_every_section_loses_no_word_of_its_state(library):
    def words(text):
        lines = text.partition("\nchecksum")[0].splitlines()[1:]
        return {name: values for name, *values in map(str.split, lines)}

    stored, api, saved = (
        (RELEASE / "every_section.chkp").read_bytes(),
        ffi.dlopen(str(library)),
        ffi.new("char[]", 1 << 20),
    )
    controller = api.rotorloop_load_from_text(stored, len(stored), ffi.NULL, 0)
    api.rotorloop_save_to_text(controller, saved, len(saved))
    api.rotorloop_destroy(controller)
    before, after = words(stored.decode()), words(ffi.string(saved).decode())
    assert before.keys() == SURFACE["state"].keys()
    assert {name: after[name][: len(values)] for name, values in before.items()} == before


def test_a_checkpoint_of_every_section_gives_the_demands_that_its_release_gave(library):
    rows = np.fromfile(RELEASE / "every_section_continued.f32", "<f4").reshape(-1, avrswap.RECORDS)
    recorded, path = rows[1:, DEMANDS].copy(), RELEASE / "every_section.chkp"
    rows[0, avrswap.STATUS], rows[:, DEMANDS] = -9, 0
    with Discon(library, path, path) as host:
        left, messages = play(host, rows)
    assert messages == []
    np.testing.assert_allclose(left[1:, DEMANDS], recorded, rtol=1e-5, atol=1e-6)


def test_a_black_box_replays_to_its_trip():
    box, run = black_box.read(RELEASE / "trip.blackbox"), black_box.replay(RELEASE / "trip.blackbox")
    before = run.series["mode"] == Mode.PRODUCTION
    assert run.series["Time"][~before][0] == pytest.approx(12.3)
    assert "overspeed" in run.messages[0]
    recorded = box.rows["records"][before, avrswap.TORQUE_DEMAND]
    np.testing.assert_allclose(run.series["torque_demand"][before], recorded, rtol=1e-6)


def test_an_identified_model_retunes(tmp_path):
    assert (
        main(
            [
                "tune",
                "nrel5mw",
                "--identified",
                str(RELEASE / "model.json"),
                "--set",
                "tuning.site_seeds=0",
                "-o",
                str(tmp_path / "p.toml"),
            ]
        )
        == 0
    )
    parameters = Parameters.load(tmp_path / "p.toml")
    assert parameters["actuator.frequency_hz"] == pytest.approx(0.81, abs=0.01)
    assert parameters["predictive_stop.tower_frequency_hz"] == pytest.approx(0.29, abs=0.01)


def test_a_campaign_file_gives_the_summary_that_its_release_gave(tmp_path):
    assert main(["campaign", str(RELEASE / "campaign.toml"), "--out", str(tmp_path), "--workers", "1"]) == 0
    then, now = (
        json.loads(path.read_text()) for path in (RELEASE / "campaign_summary.json", tmp_path / "summary.json")
    )
    assert then.keys() <= now.keys()
    for old, new in zip(then["cases"], now["cases"], strict=True):
        assert old.keys() <= new.keys()
        assert {name: new["figures"][name] for name in old["figures"]} == pytest.approx(old["figures"], rel=0.05)


def test_a_log_opens_whole_and_replays():
    table = series_file.read(RELEASE / "log.csv")
    assert table.values.keys() >= SURFACE["channels"].keys()
    run = recording.replay(RELEASE / "log.csv", Parameters.load(RELEASE / "recommended.toml"))
    np.testing.assert_allclose(run.series["filtered_speed"], table.values["filtered_speed"], rtol=2e-3)
