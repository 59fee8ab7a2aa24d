"""Open-loop demands, and the set-points of cables and structural controllers."""

import numpy as np
import pytest

from rotorloop import InputError
from rotorloop.bindings import library
from rotorloop.bindings.formats import open_loop_file
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.bindings.interface import avrswap
from tests.support import between, play, run_in, trace, wind_history

SCRIPT = "Time,Pitch,torque [kN m],yaw rate\n20,12,40,0\n40,15,35,0.2\n60,15,35,0\n"


def scripted(tuned, folder, text):
    (folder / "series.csv").write_text(text)
    return tuned.replace(open_loop_file.read(folder / "series.csv") | {"open_loop.enabled": True})


def test_the_series_replace_the_loops_and_hand_back(tuned, tmp_path):
    run = run_in(scripted(tuned, tmp_path, SCRIPT).replace({"ipc.harmonics": []}), wind_history([0], [16]), 160)
    time = between(run, "Time", 23, 60)
    assert between(run, "BldPitch2", 23, 60) == pytest.approx(np.interp(time, [20, 40], [12, 15]), abs=0.05)
    assert between(run, "GenTq", 23, 60) == pytest.approx(np.interp(time, [20, 40], [40, 35]), abs=0.01)
    assert run.series["NacYaw"][-1] == pytest.approx(4, abs=0.01)
    assert between(run, "RotSpeed", 140) == pytest.approx(12.1, abs=0.05)


def test_each_blade_follows_its_own_series_until_a_stop(tuned, tmp_path):
    own = scripted(tuned, tmp_path, "time,pitch_1,pitch_2,pitch_3\n0,12,13,11.5\n99,12,13,11.5\n")
    run = run_in(own.replace({"supervisor.stop_time": 30}), wind_history([0], [16]), 90)
    assert [between(run, f"BldPitch{i}", 20, 30).mean() for i in (1, 2, 3)] == pytest.approx([12, 13, 11.5], abs=0.01)
    assert min(run.series[f"BldPitch{i}"][-1] for i in (1, 2, 3)) > 88


@pytest.mark.parametrize("seed", range(3))
def test_a_long_series_is_thinned_to_within_its_tolerance(seed):
    time = np.cumsum(np.random.default_rng(seed).uniform(0.005, 0.015, 60_000))
    values = np.sin(0.3 * time) + (time > 100 + seed)
    rows = open_loop_file.thinned(time, [values], 2000)
    assert len(rows) <= 2000
    assert np.abs(np.interp(time, time[rows], values[rows]) - values).max() < 0.001 * np.ptp(values)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,pich\n0,1\n1,2", "no demand is named 'pich'"),
        ("time,pitch\n0,1\n0,2", "the time must increase"),
        ("time,pitch\n0,1\n1,", "row 2 of the data has no number in the column pitch"),
        ("time,pitch,pitch_1\n0,1,1\n1,2,2", "give either pitch"),
        ("time,pitch\n0,1\n1,200", "open_loop.pitch_deg"),
        ("time,pitch\n" + "".join(f"{i},{i % 2}\n" for i in range(3000)), "holds 2000 points"),
    ],
    ids=range(6),
)
def test_a_bad_series_is_refused(tuned, tmp_path, text, cause):
    with pytest.raises(InputError, match=f"series.csv.*{cause}"):
        scripted(tuned, tmp_path, text)


@pytest.mark.parametrize("size", [avrswap.ALL_RECORDS, 0])
def test_cables_and_forces_reach_openfasts_records_if_it_has_them(tuned, tmp_path, size):
    cables = {"enabled": True, "channels": [1, 3], "time": [0, 4], "length": [0, 1, -2, 1]}
    forces = {"enabled": True, "channels": [2], "time": [1, 3], "force_z": [0, 1e4], "damping": [7]}
    settings = {f"cables.{k}": v for k, v in cables.items()} | {f"structural.{k}": v for k, v in forces.items()}
    tuned.replace(settings).save(tmp_path / "p.toml")
    with Discon(library.cached(), tmp_path / "p.toml", tmp_path / "run") as host:
        host.swap[avrswap.ARRAY_SIZE] = size
        messages = play(host, trace(201))[1]
        left = {record + 1: float(host.swap[record]) for record in range(2600, 3000) if host.swap[record]}
    expected = {2601: -1, 2602: -0.5, 2605: 1, 2835: 7, 2836: 7, 2837: 7, 2843: 5000}
    assert left == pytest.approx(expected if size else {})
    assert any("too short" in text for _, text in messages) == (not size)


def test_an_empty_column_is_left_out_and_an_empty_cell_is_named(tmp_path):
    (file := tmp_path / "demands.csv").write_text("time,pitch,torque\n60,12,\n70,15,\n")
    assert open_loop_file.read(file).keys() == {"open_loop.time", "open_loop.pitch_deg"}
    file.write_text("time,Pitch,torque\n60,12,4e4\n70,,4e4\n80,13,4e4\n")
    with pytest.raises(InputError, match="row 2 of the data has no number in the column Pitch"):
        open_loop_file.read(file)
