import json

import numpy as np
import pytest

from rotorloop import InputError, simulate
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.formats import series_file
from rotorloop.bindings.hosts import recording
from rotorloop.bindings.interface import avrswap
from rotorloop.bindings.interface.channels import CHANNELS
from tests.support import replay, trace


def test_a_trace_gives_the_librarys_own_demands_and_every_channel(tuned, tuned_file, tmp_path, capsys):
    rows = trace(500)
    rows.tofile(tmp_path / "trace.f32")
    assert (
        main(["replay", str(tmp_path / "trace.f32"), str(tuned_file), "-o", str(tmp_path / "out.csv"), "--json"]) == 0
    )
    table = series_file.read(tmp_path / "out.csv")
    assert table.units == {"Time": "s"} | {channel.name: channel.unit for channel in CHANNELS}
    np.testing.assert_allclose(
        table.values["torque_demand"], replay(tuned, rows)[0][:, avrswap.TORQUE_DEMAND], rtol=1e-7
    )
    assert json.loads(capsys.readouterr().out)["plot"] == str(tmp_path / "out.png")
    assert (tmp_path / "out.png").stat().st_size > 10_000


@pytest.mark.parametrize(("blade_share", "tolerance"), [(0, 0.1), (0.6, 0.2)])
def test_a_runs_output_gives_its_estimates_again(tuned, tmp_path, blade_share, tolerance):
    """The output has every fifth step, so the blades' quick winds are sampled at other instants."""
    tuned = tuned.replace({"wind_estimator.blade_share": blade_share})
    run = simulate(tuned, turbulence="B", seconds=60)
    series_file.write_csv(tmp_path / "run.csv", run.series)
    again = recording.replay(tmp_path / "run.csv", tuned)
    assert again.messages == []
    np.testing.assert_allclose(again.series["wind_estimate"][200:], run.series["wind_estimate"][200:], atol=tolerance)


CLEAN = "Time [s],RotSpeed [rpm],GenTq [kN m],BldPitch1 [deg]\n0,12.1,43.1,10.5\n0.5,12.2,43.0,10.6\n1,12.3,42.9,10.7\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        ("Export of turbine 7\n\n" + CLEAN.replace("\n", "\n,,,\n")).encode("utf-16"),
        CLEAN.upper().replace(",", "\t").encode(),
        b"A title\n\nTime\tRotSpeed\tGenTq\tBldPitch1\n(s)\t(rpm)\t(kN-m)\t(deg)\n"
        + CLEAN.partition("\n")[2].replace(",", "\t").encode(),
        b"Time  RotSpeed  GenTq  BldPitch1\n" + CLEAN.partition("\n")[2].replace(",", "   ").encode(),
    ],
)
def test_a_table_as_people_save_it_reads_like_a_clean_one(tmp_path, content):
    (tmp_path / "t.csv").write_bytes(content)
    rows, lacking = recording.rows_from(series_file.read(tmp_path / "t.csv"), 97)
    assert len(rows) == 21
    assert rows[-1, [avrswap.ROTOR_SPEED, avrswap.GENERATOR_TORQUE, avrswap.PITCH[2]]] == pytest.approx(
        [12.3 * np.pi / 30, 42900, np.radians(10.7)]
    )
    assert "RootMyc1" in lacking


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("t.csv", CLEAN.replace("43.0", "high"), "line 3: 'high' is not a number"),
        ("t.csv", CLEAN[:-6], "line 4: has 3 values"),
        ("t.csv", CLEAN.replace("0.5", "7"), "does not increase after 7 s"),
        ("t.csv", CLEAN.replace("GenTq", "Torque"), "needs the columns"),
        ("t.csv", CLEAN.replace("rpm", "furlongs"), "unit of RotSpeed"),
        ("t.outb", CLEAN, "not OpenFAST output"),
        ("t.f32", CLEAN * 20, "no trace"),
    ],
)
def test_a_bad_recording_is_named_with_its_cause(tuned, tmp_path, name, content, cause):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        recording.replay(tmp_path / name, tuned)
