"""ROSCO's log and its ZeroMQ exchange, carried over from a DISCON.IN."""

import numpy as np
import pytest

from rotorloop import InputError
from rotorloop.bindings.rosco.conversion import Conversion
from rotorloop.bindings.rosco.discon_file import RoscoFile

LINKED = {"ZMQ_Mode": 1, "ZMQ_CommAddress": '"tcp://head-node:6001"', "ZMQ_UpdatePeriod": 0.5, "ZMQ_ID": 12}


@pytest.fixture
def convert(decks, tmp_path):
    def converted(**changes):
        (path := tmp_path / "DISCON.IN").write_text(RoscoFile(decks / "NREL-5MW" / "DISCON.IN").edited(changes))
        return Conversion(path)

    return converted


def of(conversion, start):
    return {key: value for key, value in conversion.settings.items() if key.startswith(start)}


def test_the_log_follows_the_level_and_its_other_name_is_told(convert):
    assert of(convert(LoggingLevel=0), ("log.", "zmq")) == {}
    assert convert(LoggingLevel=1).settings["log.channels"].startswith("wind_estimate filtered_speed")
    full = convert(LoggingLevel=2, DT_Out=0.1)
    assert of(full, "log.") == {"log.enabled": True, "log.channels": "all", "log.period": 0.1}
    assert any(text.startswith("LoggingLevel: a log is kept, but as NAME.rotorloop.dbg") for text in full.left_out)


def test_the_exchange_carries_over_and_its_yaw_offset_replaces_the_files(convert):
    linked = convert(**LINKED, Y_ControlMode=1, Y_MErrSet=20)
    assert of(linked, ("zmq", "yaw.offset")) == {
        "zmq.enabled": True, "zmq.address": "tcp://head-node:6001", "zmq.period": 0.5, "zmq.id": 12,
        "yaw.offset_deg": 0,
    }  # fmt: skip
    assert "y_merrset" in linked.listed
    assert not any(name.startswith("zmq") for name in linked.listed)


def test_ratings_come_from_the_server_with_the_files_table_of_pitch(convert):
    rated = convert(**LINKED, PRC_Mode=2, PRC_Comm=2)
    assert rated.settings["zmq_ratings.enabled"]
    assert rated.settings["zmq_ratings.pitch_rating"] == pytest.approx(rated.file.array("PRC_R_Table"))
    assert np.radians(rated.settings["zmq_ratings.least_pitch_deg"]) == pytest.approx(
        rated.file.array("PRC_Pitch_Table")
    )
    with pytest.raises(InputError, match=r"line \d+: PRC_Comm is 2, .* but ZMQ_Mode is 0"):
        convert(PRC_Mode=2, PRC_Comm=2)
