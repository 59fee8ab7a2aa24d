"""Our ZeroMQ exchange beside that of ROSCO's own library.

The library in the rosco package has no ZeroMQ, so name one that has in $ROSCO_WITH_ZMQ.
"""

import math
import os
from pathlib import Path

import numpy as np
import pytest

from rotorloop import Parameters, Turbine, simulate
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.bindings.interface import avrswap
from rotorloop.bindings.rosco.discon_file import RoscoFile
from tests import zmq_server
from tests.support import DECKS, ROSCO_DECKS, between, play, trace

SHOWN = ("NacYaw", "RotSpeed", "GenPwr", "BldPitch1", "BldPitch2", "BldPitch3")


@pytest.fixture(scope="module")
def rosco():
    if not (ROSCO_DECKS and (named := os.environ.get("ROSCO_WITH_ZMQ"))):
        pytest.skip("it needs the rosco package, and ROSCO_WITH_ZMQ to name a library of ROSCO's that has ZeroMQ")
    return Path(named).absolute()


def rosco_file(folder, address):
    stock = ROSCO_DECKS / "NREL-5MW"
    changes = {
        "LoggingLevel": 0, "PerfFileName": f'"{stock / "Cp_Ct_Cq.NREL5MW.txt"}"', "Y_ControlMode": 1, "Y_MErrSet": 7,
        "Y_Rate": math.radians(1), "PRC_Mode": 2, "PRC_Comm": 2, "ZMQ_Mode": 1, "ZMQ_ID": 3, "ZMQ_UpdatePeriod": 0.5,
        "ZMQ_CommAddress": f'"{address}"', "F_YawErr": 0.5,
    }  # fmt: skip
    (file := folder / "DISCON.IN").write_text(RoscoFile(stock / "DISCON.IN").edited(changes))
    return file


@pytest.fixture(scope="module")
def file_of(tmp_path_factory):
    """Writes ROSCO's file, or its conversion, for a server's address."""
    folder = tmp_path_factory.mktemp("files")
    source, ours = rosco_file(folder, "unset"), folder / "p.toml"
    assert main(["tune", str(ROSCO_DECKS / DECKS["5mw"][0]), "--from-rosco", str(source), "-o", str(ours)]) == 0

    def write(name, address):
        Parameters.load(ours).replace({"zmq.address": address}).save(ours)
        return rosco_file(folder, address) if name == "ROSCO" else ours

    return write


def test_the_server_hears_the_same(rosco, library, file_of, tmp_path):
    rows, heard = trace(201), {}
    rows[:, [avrswap.HEADING, avrswap.YAW_ERROR, avrswap.SHAFT_POWER, avrswap.NOD_ACCELERATION]] = 0.2, -0.1, 5e6, 0.01
    for name, loaded in (("ROSCO", rosco), ("ours", library)):
        with (
            zmq_server.serving(lambda *_: {}, 300, linger=True) as server,
            Discon(loaded, file_of(name, server.address), tmp_path / "run.SrvD") as host,
        ):
            play(host, rows)
        heard[name] = server.heard
    assert len(heard["ours"]) == 6
    assert heard["ours"][0] == pytest.approx(heard["ROSCO"][0], rel=1e-5)  # the power is each one's own estimate
    assert heard["ours"][1:] == heard["ROSCO"][1:]


@pytest.mark.parametrize(
    ("wind", "orders"),
    [
        (8, {"ZMQ_YawOffset": 20, "ZMQ_TorqueOffset": 5000, "ZMQ_PitOffset(1)": 0.02, "ZMQ_PitOffset(3)": 0.05}),
        (8, {"ZMQ_R_Pitch": 0.8}),
        (8, {"ZMQ_R_Speed": 0.9}),
        (16, {"ZMQ_R_Speed": 0.9, "ZMQ_R_Torque": 0.8, "ZMQ_YawOffset": -15, "ZMQ_PitOffset(2)": -0.02}),
    ],
)
def test_each_set_point_does_the_same(rosco, file_of, wind, orders):
    ends, turbine = {}, Turbine.from_deck(ROSCO_DECKS / DECKS["5mw"][0], rated_power=5e6, rated_rpm=12.1)
    for name, loaded in (("ROSCO", rosco), ("ours", None)):
        with zmq_server.serving(lambda _, time: orders if time >= 20 else {}, 300, linger=True) as server:
            file = file_of(name, server.address)
            run = simulate(file, turbine=turbine, library=loaded, wind=wind, seconds=150, actuator=(4, 0.7))
        ends[name] = np.array([between(run, channel, 120).mean() for channel in SHOWN])
        print(orders, name, dict(zip(SHOWN, ends[name].round(2).tolist(), strict=True)))
    assert ends["ours"][1] == pytest.approx(ends["ROSCO"][1], rel=0.02)  # below rated it follows the wind's estimate
    assert ends["ours"][2] == pytest.approx(ends["ROSCO"][2], rel=0.005)
    assert ends["ours"][0] == pytest.approx(ends["ROSCO"][0], abs=1)
    assert ends["ours"][3:] == pytest.approx(ends["ROSCO"][3:], abs=0.2)
