"""The library against the host contract."""

import ctypes
import subprocess

import numpy as np
import pytest

from rotorloop import Controller, InputError, Parameters
from rotorloop.bindings import library as builder
from rotorloop.bindings.fmu import description
from rotorloop.bindings.hosts.discon import FIRST_LOG_RECORD, Discon
from rotorloop.bindings.interface import avrswap
from rotorloop.bindings.interface.channels import CHANNELS
from rotorloop.bindings.library.headers import headers
from rotorloop.sources import locate
from tests.support import DEMANDS, PITCH_DEMANDS, WARNINGS, play, replay, trace


def test_it_exports_discon_and_the_api_alone_and_needs_only_libc_and_libm(library):
    symbols = subprocess.check_output(["nm", "-D", "--defined-only", library], text=True)
    names = {line.split()[-1] for line in symbols.splitlines()}
    assert {name for name in names if not name.startswith("rotorloop_")} == {"DISCON"}
    assert names == set(builder.EXPORTS)
    dynamic = subprocess.check_output(["readelf", "-d", library], text=True)
    assert {line.split("[")[1].split(".")[0] for line in dynamic.splitlines() if "NEEDED" in line} <= {"libc", "libm"}
    assert "PATH" not in dynamic


def test_the_shim_compiles_with_warnings_as_errors(tmp_path):
    for name, content in headers().items():
        (tmp_path / name).write_bytes(content)
    flags = ["-std=c11", "-O2", "-c", *WARNINGS]
    done = subprocess.run(
        ["cc", *flags, "-I.", *locate("c_shim").glob("*.c")], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")


def test_python_gives_the_same_demands_and_channels_bit_for_bit(tuned, tuned_file, library, tmp_path):
    rows, controller, named = trace(3000), Controller(tuned), Controller(tuned)
    with Discon(library, tuned_file, tmp_path / "run") as host:
        native = play(host, rows)[0]
        logged = dict(zip(host.channel_names, host.swap[FIRST_LOG_RECORD - 1 :], strict=False))
    for row, expected in zip(rows, native, strict=True):
        demand = named.step(
            0.01, generator_speed=row[19], rotor_speed=row[20], generator_torque=row[22], pitch=row[[3, 32, 33]],
            azimuth=row[59], root_moment=row[29:32], in_plane_moment=row[68:71], fore_aft_acceleration=row[52],
            side_acceleration=row[53], hub_wind=row[26],
        )  # fmt: skip
        controller.exchange(row)
        assert row[DEMANDS].tobytes() == expected[DEMANDS].tobytes()
        assert (*demand.pitch, demand.torque, demand.yaw_rate) == (*expected[41:44], *expected[46:48])
    assert logged == {name: np.float32(value) for name, value in controller.channels.items()}


def test_channel_names_are_unique_and_fit_openfast():
    names = [channel.name for channel in CHANNELS]
    assert len(set(names)) == len(names)
    assert max(map(len, names)) <= 20


def test_a_second_run_in_the_same_process_starts_afresh(tuned_file, library, tmp_path):
    rows = trace(1000)
    with Discon(library, tuned_file, tmp_path / "run") as host:
        first = play(host, rows)[0]
        play(host, trace(500, 0.02, seed=9))
        assert np.array_equal(play(host, rows)[0], first)


def test_the_start_is_bumpless_and_the_switches_are_set(tuned):
    rows = trace(50)
    rows[0, [avrswap.GENERATOR_TORQUE, avrswap.BRAKE, avrswap.PITCH_OVERRIDE, avrswap.TORQUE_OVERRIDE]] = (
        np.nan,
        7,
        7,
        7,
    )
    left, messages = replay(tuned, rows)
    assert left[0, avrswap.PITCH_DEMAND : avrswap.COLLECTIVE_DEMAND + 1] == pytest.approx(rows[0, 3], abs=1e-4)
    assert left[0, avrswap.TORQUE_DEMAND] == pytest.approx(rows[1, avrswap.GENERATOR_TORQUE], rel=0.005)
    assert list(left[0, [avrswap.CONTACTOR, avrswap.BRAKE, avrswap.PITCH_OVERRIDE, avrswap.TORQUE_OVERRIDE]]) == [
        1,
        0,
        0,
        0,
    ]
    assert messages == []


def test_azimuth_need_not_be_wrapped_and_the_clock_is_not_used(tuned):
    rows = trace(2000)
    unwrapped = rows[:, avrswap.AZIMUTH] - np.float32(4 * np.pi)
    rows[:, avrswap.AZIMUTH] = unwrapped.astype(float) + 4 * np.pi  # so that both have the same rounding
    clean = replay(tuned, rows)[0]
    rows[:, avrswap.AZIMUTH], rows[:, avrswap.TIME] = unwrapped, 1e7
    np.testing.assert_allclose(replay(tuned, rows)[0][:, PITCH_DEMANDS], clean[:, PITCH_DEMANDS], atol=1e-6)


def test_a_collective_host_is_warned_once_and_gets_collective_pitch(tuned):
    rows = trace(1000)
    rows[:, avrswap.INDIVIDUAL_PITCH] = 0
    left, messages = replay(tuned, rows)
    assert [(fail, "Ptch_Cntrl" in text, "fault" in text) for fail, text in messages] == [(1, True, False)]
    assert (left[:, PITCH_DEMANDS] == left[:, [avrswap.COLLECTIVE_DEMAND]]).all()


@pytest.mark.parametrize(
    "content", [None, "", "format = 1\n[actuator]\nmax_rate_deg_s = -3\n", "format = 1\n[turbine]\n"]
)
def test_a_bad_file_stops_the_host_with_pythons_words(library, tmp_path, content):
    file = tmp_path / "bad.toml"
    if content is not None:
        file.write_text(content)
    with pytest.raises(InputError) as error:
        Parameters.load(file)
    with Discon(library, file, tmp_path / "run") as host:
        assert play(host, trace(2))[1] == [(-1, f"rotorloop: {error.value}")] * 2


@pytest.mark.parametrize(("record", "value"), [(avrswap.STEP, 0), (avrswap.STEP, np.nan), (avrswap.BLADES, 5)])
def test_an_unusable_host_is_stopped(tuned, record, value):
    rows = trace(2)
    rows[:, record] = value
    fail, text = replay(tuned, rows)[1][0]
    assert fail == -1
    assert f"record {record + 1}" in text


def guarded_call(library, file, records, message_room, names_room):
    """Call with buffers whose ends are marked. Returns aviFAIL, the array, the message and the names."""
    swap = np.full(400, 7.0, np.float32)
    swap[:85] = trace(2)[0, :85]
    for number, value in {49: message_room, 50: len(str(file)) + 1, 64: names_room, **records}.items():
        swap[number - 1] = value
    message, names, fail = (
        ctypes.create_string_buffer(b"\7" * 500),
        ctypes.create_string_buffer(b"\7" * 500),
        ctypes.c_int(),
    )
    ctypes.CDLL(library).DISCON(ctypes.c_void_p(swap.ctypes.data), ctypes.byref(fail), bytes(file), names, message)
    assert message.raw[message_room:500] == b"\7" * (500 - message_room)
    assert names.raw[names_room:500] == b"\7" * (500 - names_room)
    return fail.value, swap, message.value, names.value


def test_nothing_is_written_past_the_room_that_the_host_gives(library, tuned_file, tmp_path):
    assert (guarded_call(library, tuned_file, {}, 0, 0)[1][85:] == 7).all()
    for records, names_room, count in (({62: 3}, 400, 3), ({62: 99, 129: 204}, 400, 5), ({62: 99}, 40, 2)):
        _, swap, _, names = guarded_call(library, tuned_file, {63: 200, 129: 0, **records}, 9, names_room)
        assert swap[64] == names.count(b";") == count
        assert (swap[199 + count :] == 7).all()
    fail, _, message, _ = guarded_call(library, tmp_path / "gone.toml", {}, 70, 0)
    assert (fail, message) == (-1, b"rotorloop: gone.toml: cannot be read: No such file or directory")
    assert guarded_call(library, tmp_path / "gone.toml", {}, 8, 0)[2] == b"rotorlo"


def test_the_runner_and_the_fmu_compile_with_warnings_as_errors(tmp_path):
    for name, content in (headers() | {"unit_facts.h": description.header()}).items():
        (tmp_path / name).write_bytes(content)
    sources = [*locate("bindings.rig").glob("*.c"), *locate("bindings.fmu").glob("*.c")]
    command = ["cc", "-std=c11", "-fsyntax-only", *WARNINGS, "-I", tmp_path, "-I", locate("c_shim"), *sources]
    assert subprocess.run(command, capture_output=True, text=True).stderr == ""
