import json

import pytest

from rotorloop import InputError, simulate
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.rosco_tuning import Conversion
from tests import rosco
from tests.support import DECKS, ROSCO_LIBRARY

pytestmark = pytest.mark.usefixtures("decks")


@pytest.mark.parametrize("harmonics", [0, 1])
def test_a_converted_tuning_runs_as_rosco_does(tmp_path, capsys, harmonics):
    theirs, ours = rosco.write_tuning(tmp_path / "DISCON.IN", harmonics), tmp_path / "ours.toml"
    assert main(["tune", "nrel5mw", "--from-rosco", str(theirs), "-o", str(ours), "--json"]) == 0
    assert "FA_KI" in json.loads(capsys.readouterr().out)["left_out"][-1]
    for wind in (9, 13, 18):
        converted, original = (
            simulate(file, library=library, wind=wind, turbulence="B", seed=7, seconds=400).figures
            for file, library in ((ours, None), (theirs, ROSCO_LIBRARY))
        )
        assert converted["power_mean"] == pytest.approx(original["power_mean"], rel=0.01)
        assert converted["speed_std"] == pytest.approx(original["speed_std"], rel=0.1)


@pytest.mark.parametrize("name", DECKS)
def test_the_stock_files_give_their_turbines_ratings(decks, name):
    deck, power, rpm = DECKS[name]
    settings = Conversion(next((decks / deck).parent.glob("*DISCON*.IN"))).settings
    assert settings["turbine.rated_power"] == pytest.approx(power, rel=0.01)
    assert settings["turbine.rated_speed_rpm"] == pytest.approx(rpm, rel=0.03)


def test_what_is_left_out_is_listed(tmp_path):
    left_out = Conversion(rosco.write_tuning(tmp_path / "DISCON.IN", 0, Flp_Mode=2, OL_Mode=1, TD_Mode=0)).left_out
    assert [text.split(":")[0] for text in left_out] == ["Flp_Mode", "OL_Mode"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_it_reads_alike_however_it_was_saved(tmp_path, encoding):
    clean = rosco.write_tuning(tmp_path / "DISCON.IN", 1)
    (tmp_path / "saved.in").write_text(clean.read_text().upper(), encoding=encoding, newline="\r\n")
    assert Conversion(tmp_path / "saved.in").settings == Conversion(clean).settings


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"VS_RtPwr": "5MW"}, "VS_RtPwr must hold finite numbers"),
        ({"VS_GenEff": 944}, "VS_GenEff does not convert"),
        ({"PC_GS_angles": "0.2 0.1"}, "PC_GS_angles"),
        ({"F_GenSpdNotch_N": 1, "F_GenSpdNotch_Ind": 3}, "F_GenSpdNotch_Ind names a notch"),
    ],
)
def test_a_bad_value_is_named_with_its_line(tmp_path, change, cause):
    with pytest.raises(InputError, match=rf"DISCON.IN, line \d+: {cause}"):
        Conversion(rosco.write_tuning(tmp_path / "DISCON.IN", 1, **change))
