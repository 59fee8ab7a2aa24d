"""Set-points from a plant controller, sent over UDP to a library that runs the built-in plant."""

import math
import socket

import numpy as np
import pytest

from rotorloop import Controller, InputError, simulate
from rotorloop.bindings.hosts.discon import Discon
from tests.support import between, frame, play, trace


@pytest.fixture
def listening(tuned):
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return tuned.replace({"farm.port": probe.getsockname()[1], "yaw.enabled": True})


def commanded(parameters, orders, **case):
    """Send each order at its time, which must be a multiple of 100 s, and wait for the receipt."""

    def send(time):
        if values := orders.pop(round(time), None):
            link.send(b"noise")
            link.send(frame(3, 7, values))
            assert link.recv(100) == frame(4, 0, [])[:12] + b"\7\0\0\0"

    with socket.socket(type=socket.SOCK_DGRAM) as link:
        link.settimeout(20)
        link.connect(("127.0.0.1", parameters["farm.port"]))
        return simulate(parameters, dt=0.02, progress=send, **case)


def test_power_stop_and_restart(listening):
    run = commanded(listening, {100: [3e6, 0, 0, 0], 200: [3e6, 0, 0, 1], 300: [0, 0, 0, 0]}, seconds=500)
    powers = [between(run, "GenPwr", end - 30, end).mean() for end in (100, 200, 300, 500)]
    assert powers == pytest.approx([5000, 3000, 0, 5000], abs=30)
    assert between(run, "BldPitch1", 280, 300).min() > 88
    assert run.messages == []


def test_yaw_and_pitch_offsets(listening):
    run = commanded(listening, {100: [0, math.radians(20), math.radians(3), 0]}, wind=8, seconds=250)
    assert between(run, "NacYawErr", 220).mean() == pytest.approx(20, abs=1)
    assert between(run, "BldPitch1", 220).mean() - between(run, "BldPitch1", 70, 100).mean() == pytest.approx(
        3, abs=0.3
    )


def test_a_second_turbine_on_the_same_port_is_refused(listening, library, tmp_path):
    listening.save(file := tmp_path / "p.toml")
    with Discon(library, file, tmp_path / "run") as host:
        play(host, trace(1))
        with pytest.raises(InputError, match=f"port {listening['farm.port']} .* in use"):
            simulate(listening, seconds=1)


def test_wild_set_points_are_bounded(tuned):
    controller, rows = Controller(tuned), trace(3000)
    for values, part in zip(([-1, 9, 9], [np.nan] * 3), np.split(rows, [2500]), strict=True):
        for row in part:
            controller.exchange(row)
            controller.set_farm(*values)
        found = [controller.channels[name] for name in ("power_setpoint", "farm_yaw_offset", "farm_pitch_offset")]
        assert found == pytest.approx([1, math.radians(45), math.radians(20)])
