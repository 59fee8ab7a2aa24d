"""The C API of rotorloop.h, read from the header itself, against DISCON."""

import inspect
import math
import re

import numpy as np
import pytest

from rotorloop import Controller
from rotorloop.bindings.hosts.discon import FIRST_LOG_RECORD, Discon
from rotorloop.bindings.interface import avrswap
from rotorloop.bindings.interface.channels import CHANNELS
from rotorloop.bindings.library.api import ffi
from rotorloop.parameters import writer
from tests.support import play, trace

ROWS = trace(1000)
MESSAGE = ffi.new("char[500]")


@pytest.fixture
def api(library):
    loaded = ffi.dlopen(str(library))
    yield loaded
    ffi.dlclose(loaded)


@pytest.fixture
def controller(api, tuned_file):
    made = api.rotorloop_create(bytes(tuned_file), 0.01, MESSAGE, len(MESSAGE))
    yield made
    api.rotorloop_destroy(made)


def run(api, controller, rows):
    """Return records 42 to 45, 47 and 48 as the API gives them."""
    demands, out = ffi.new("rotorloop_demands *"), []
    for row in rows.tolist():
        measured = {
            "generator_speed": row[19], "rotor_speed": row[20], "generator_torque": row[22], "azimuth": row[59],
            "pitch": [row[3], row[32], row[33]], "root_moment": row[29:32], "in_plane_moment": row[68:71],
            "fore_aft_acceleration": row[52], "side_acceleration": row[53], "hub_wind": row[26],
        }  # fmt: skip
        api.rotorloop_step(controller, ffi.new("rotorloop_measurements *", measured), demands)
        out.append([*demands.pitch, demands.collective_pitch, demands.generator_torque, demands.yaw_rate])
    return np.array(out)


def test_it_gives_discons_demands_and_channels_bit_for_bit(api, controller, library, tuned_file, tmp_path):
    with Discon(library, tuned_file, tmp_path / "run") as host:
        assert np.array_equal(run(api, controller, ROWS), play(host, ROWS)[0][:, [41, 42, 43, 44, 46, 47]])
        for channel, logged in zip(CHANNELS, host.swap[FIRST_LOG_RECORD - 1 :], strict=False):
            index = api.rotorloop_channel_index(channel.name.encode())
            assert ffi.string(api.rotorloop_channel_unit(index)).decode() == channel.unit
            assert np.float32(api.rotorloop_channel(controller, index)) == logged
    assert api.rotorloop_channel_index(b"nothing") == -1
    assert math.isnan(api.rotorloop_channel(controller, api.rotorloop_channel_count()))
    assert api.rotorloop_parameter(controller, b"actuator.max_rate_deg_s") == pytest.approx(math.radians(10))


@pytest.mark.parametrize("steps", [0, 500])
def test_a_checkpoint_in_a_file_or_in_memory_continues_bit_for_bit(api, controller, tmp_path, steps):
    api.rotorloop_set_farm(controller, 3e6, 0.1, 0.02)
    run(api, controller, ROWS[:steps])
    assert api.rotorloop_save(controller, bytes(tmp_path / "saved"), MESSAGE, len(MESSAGE))
    text = ffi.new("char[]", api.rotorloop_save_to_text(controller, ffi.NULL, 0))
    assert api.rotorloop_save_to_text(controller, text, len(text)) == len(text)
    unbroken = run(api, controller, ROWS[steps:])
    for loaded in (
        api.rotorloop_load(bytes(tmp_path / "saved"), MESSAGE, len(MESSAGE)),
        api.rotorloop_load_from_text(text, len(text), MESSAGE, len(MESSAGE)),
    ):
        assert loaded, ffi.string(MESSAGE)
        assert np.array_equal(run(api, loaded, ROWS[steps:]), unbroken)
        api.rotorloop_destroy(loaded)


def test_each_notice_comes_once(api, controller):
    rows = ROWS[:5].copy()
    rows[2:, [avrswap.AZIMUTH, avrswap.HUB_WIND]] = np.nan
    run(api, controller, rows)
    assert b"azimuth" in ffi.string(api.rotorloop_next_notice(controller))
    assert b"hub wind" in ffi.string(api.rotorloop_next_notice(controller))
    assert not api.rotorloop_next_notice(controller)


@pytest.mark.parametrize(
    ("change", "step", "said"),
    [(("format = 1", "format = 1,5"), 0.01, rb"the parameters, line \d+: .*decimal comma"), (("", ""), 3, b"is 3 s")],
)
def test_bad_input_gives_no_controller_and_the_cause(api, tuned_file, change, step, said):
    text = tuned_file.read_text().replace(*change).encode("utf-16")
    assert not api.rotorloop_create_from_text(text, len(text), step, MESSAGE, len(MESSAGE))
    assert re.search(said, ffi.string(MESSAGE))
    assert not api.rotorloop_create_from_text(text, len(text), step, ffi.NULL, 0)


def test_the_python_step_has_every_signal_of_the_c_structures(library, unwatched):
    options = {"fixed_pitch.enabled": True, "flaps.enabled": True, "flaps.gain": -1e-5, "flaps.max_angle": 10}
    parameters = unwatched.replace(options | {"supervisor.emergency_time": 0.5})
    text, api = writer.render(parameters, ()).encode(), ffi.dlopen(str(library))
    native, python = api.rotorloop_create_from_text(text, len(text), 0.01, ffi.NULL, 0), Controller(parameters)
    demands, flaps = ffi.new("rotorloop_demands *"), []
    for step in range(100):
        given = {"generator_speed": 120, "rotor_speed": 1.24, "azimuth": 0.0124 * step, "generator_torque": 4e4}
        given |= {"pitch": [0.01] * 3, "root_moment": [5e6 + 1e4 * step, 4e6, 6e6]}
        api.rotorloop_step(native, ffi.new("rotorloop_measurements *", given), demands)
        demand = python.step(0.01, **given)
        for name, field in ffi.typeof("rotorloop_demands").fields:
            value = getattr(demands, name)
            assert getattr(demand, name.removeprefix("generator_")) == (
                tuple(value) if field.type.kind == "array" else value
            )
        flaps.append(demand.flap[0])
    api.rotorloop_destroy(native)
    assert (demand.brake, min(flaps) < 0) == (1, True)
    members = {name for name, _ in ffi.typeof("rotorloop_measurements").fields}
    assert members - inspect.signature(python.step).parameters.keys() == {"nacelle_angular_acceleration"}
