"""Remarks are passed over, and no number or unit is guessed in silence."""

import math

import numpy as np
import pytest

from rotorloop import InputError, simulate
from rotorloop.bindings.campaign.table import Table
from rotorloop.bindings.formats import log_signals, open_loop_file, series_file, series_text
from rotorloop.bindings.hosts import recording
from rotorloop.turbine.deck_file import DeckFile

COLUMNS = ("Time", "RotSpeed", "GenTq", "BldPitch1", "Azimuth")


def open_loop(tmp_path, text):
    (path := tmp_path / "table.csv").write_text(text)
    return open_loop_file.read(path)


@pytest.mark.parametrize(
    "text",
    [
        'time,pitch,torque\n0,10,40000\n60,12,"43,000"',
        "time;pitch;torque\n0;10;40000\n60;12;43.000",
        "time\tpitch\ttorque\n0\t10\t40000\n60\t12\t43,000",
    ],
)
def test_a_mark_that_may_part_thousands_or_decimals_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"line 3: '43.000' may be 43000 or 43, .*\(column torque\)"):
        open_loop(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        'time,pitch,torque\n0,10.0,40000\n60,12,"43,000"',
        "time;pitch;torque\n0;10,0;40.000\n60;12;43.000",
        "time;pitch;torque [kN m]\n0.000;10.000;40.000\n60.000;12.000;43.000",
        "time,pitch,torque [kN m]\n0,10,40.000\n60,12,43.000",
        "time,pitch,torque,remark\n0,10,40000,start\n60,12,43000",
        "time,pitch,torque,remark\n0,10,40000,slowly, from 1.5 s\n60,12,43000,",
        'time;note;pitch;torque\n0;"a; b";10;40000\n60;end of test 2;12;43000',
        'time,pitch,torque,remark\n0,10,40000,"first,\n1,2,3 then"\n60,12,43000,a 2" pipe',
        "time,pitch,torque\n-,deg,N m\n0,10,40000\n60,12,43000",
        "time,pitch,torque\n0,10,40000,start\n60,12,43000",
        "time pitch torque remark\n0 10 40000 hold for 5 s\n60 12 43000",
    ],
)
@pytest.mark.filterwarnings("ignore:.*passed over")
def test_an_open_loop_table_reads_as_it_is_meant(tmp_path, text):
    found = open_loop(tmp_path, text)
    assert found == {"open_loop.time": (0, 60), "open_loop.torque": (40000, 43000), "open_loop.pitch_deg": (10, 12)}


def test_remarks_are_named_and_hide_neither_a_misspelling_nor_a_split_number(tmp_path):
    with pytest.warns(UserWarning, match="'remark' is passed over"):
        open_loop(tmp_path, "time,pitch,remark\n0,1,a\n1,2,b")
    for text, cause in {
        "time,pitch,torqe\n0,1,5\n1,2,6": "no demand is named 'torqe'",
        "time,torque\n0,1\n#REF!,2\n2,3": "row 2 of the data has no number in the column time",
        "time,torque\n0,1\n60,43,000": "line 3: has 3 values",
        "time,torque,remark\n0,1,a\n60,43,000,b": "line 3: has 4 values",
        "time,torque,remark\n0,1,a\n1,2,b\n60,43,000": "line 4: '43,000'",
    }.items():
        with pytest.raises(InputError, match=cause):
            open_loop(tmp_path, text)


def test_such_a_mark_is_found_far_down_a_long_table(tmp_path, monkeypatch):
    monkeypatch.setattr(series_text, "BLOCK", 997)
    (path := tmp_path / "log.csv").write_text("Time;x\n" + "".join(f"{i};{i}\n" for i in range(1000)) + "1000;1.000\n")
    with pytest.raises(InputError, match=r"line 1002: '1\.000' may be"):
        series_file.read(path)


@pytest.fixture(scope="module")
def series(tuned):
    return simulate(tuned, seconds=20, dt=0.05).series


def logged(tmp_path, series, factors=None, units=None, columns=COLUMNS):
    heading = ",".join(f"{name} [{units[name]}]" if name in (units or {}) else name for name in columns)
    rows = np.transpose([series[name] * (factors or {}).get(name, 1) for name in columns])
    lines = [",".join([*map(str, row), "gust, from the left" * (i == 300)]) for i, row in enumerate(rows)]
    (path := tmp_path / "log.csv").write_text("\n".join([f"{heading},Remarks", *lines]))
    return path


def test_a_log_with_remarks_gives_the_wind_and_says_which_units_it_took(tmp_path, series, tuned):
    run = recording.replay(logged(tmp_path, series, {"RotSpeed": math.pi / 30}, {"RotSpeed": "rad/s"}), tuned)
    assert run.series["wind_estimate"][-1] == pytest.approx(16, rel=0.03)
    assert "states no unit for GenTq (taken in kN m), BldPitch1 (taken in deg)" in run.messages[0]


@pytest.mark.parametrize(
    ("factors", "cause"),
    [
        ({"GenTq": -1}, "GenTq is negative.*Reverse that column's sign"),
        ({"RotSpeed": math.pi / 30}, r"RotSpeed has no unit, and taken in rpm it is 1.27 rpm.*RotSpeed \[rad/s\]"),
        ({"GenTq": 1000}, r"GenTq \[N m\]"),
        ({"BldPitch1": math.pi / 180}, r"BldPitch1 \[rad\]"),
        ({"Azimuth": math.pi / 180}, r"Azimuth \[rad\]"),
        ({"Time": 1000}, r"Time \[ms\]"),
    ],
)
def test_a_log_in_other_units_or_signs_is_refused_by_replay(tmp_path, series, tuned, factors, cause):
    with pytest.raises(InputError, match=cause):
        recording.replay(logged(tmp_path, series, factors), tuned)


@pytest.mark.parametrize(
    ("factors", "cause"),
    [({"GenTq": -1}, "Reverse that column's sign"), ({"RotSpeed": math.pi / 30}, r"rotor_speed=RotSpeed \[rad/s\]")],
)
def test_and_by_identify(tmp_path, series, factors, cause):
    with pytest.raises(InputError, match=cause):
        log_signals.read(logged(tmp_path, series, factors), {})


def test_a_stated_unit_that_cannot_be_is_a_warning(tmp_path, series, tuned):
    path = logged(tmp_path, series, {"RotSpeed": math.pi / 30}, {"RotSpeed": "rpm"}, COLUMNS[:4])
    assert "a tip speed of 8 m/s; check its unit" in recording.replay(path, tuned).messages[0]


def test_a_deck_with_a_mark_in_one_number_is_refused(tmp_path):
    (path := tmp_path / "a.dat").write_text("title\n\n56 780  HubMass\n2  N\nx  m  k\n0.0  1,500  7.0\n1.0  2.0  7.0\n")
    with pytest.raises(InputError, match="line 3: HubMass has a blank between thousands"):
        DeckFile(path).number("HubMass")
    with pytest.raises(InputError, match=r"line 6: .*commas between thousands"):
        DeckFile(path).table("N", "x", "m", "k")
    path.write_text("title\n\n2  N\nx, m, k\n0,1,500\n1.0, 2,7 ! 1,5 or 2\n")
    assert DeckFile(path).table("N", "x", "k")[1].tolist() == [500, 7]


def test_a_campaigns_list_with_a_decimal_comma_is_remarked_on(tmp_path):
    (path := tmp_path / "a.toml").write_text("winds = [8, 11,4]")
    with pytest.warns(UserWarning, match="line 1: winds holds 3 values"):
        Table.read(path).numbers("winds", 1, 60)
