"""The log that the library writes itself."""

import ctypes
import os
import resource
import subprocess
import sys

import numpy as np
import pytest

from rotorloop import InputError, Parameters, simulate, toolchain
from rotorloop.bindings.formats import series_file
from rotorloop.bindings.hosts import recording
from rotorloop.bindings.hosts.discon import FIRST_LOG_RECORD, Discon
from rotorloop.bindings.interface import avrswap
from rotorloop.bindings.interface.channels import CHANNELS
from rotorloop.sources import locate
from tests.support import follow, play, trace


@pytest.fixture
def host_of(unwatched, library, tmp_path):
    def host(root="run.SrvD", **keys):
        changes = {"log.enabled": True} | {f"log.{key}": value for key, value in keys.items()}
        unwatched.replace(changes).save(file := tmp_path / "p.toml")
        return Discon(library, file, tmp_path / root)

    return host


def times(path):
    return series_file.read(path).values["Time"]


def test_openfast_io_reads_every_row_and_channel_as_it_does_roscos_file(host_of, tmp_path):
    from openfast_io.FAST_output_reader import load_ascii_output

    rows, offered = trace(500), []
    rows[7, avrswap.HUB_WIND] = np.nan
    with host_of() as host:
        for row in rows:
            play(host, row[None])
            offered.append(host.swap[FIRST_LOG_RECORD - 1 :][: len(CHANNELS)].copy())
        assert host.finish() == ""
    data, info = load_ascii_output(tmp_path / "run.rotorloop.dbg", 3, descriptionLine=0, attributeLine=1, unitLine=2)
    logged, units = (dict(zip(info["attribute_names"], x, strict=True)) for x in (data.T, info["attribute_units"]))
    assert logged["Time"] == pytest.approx(0.01 * np.arange(500), abs=1e-9)
    for channel, values in zip(CHANNELS, np.transpose(offered), strict=True):
        assert logged[channel.name] == pytest.approx(values, rel=6e-7, abs=1e-37), channel.name
    assert logged["GenSpeed"] == pytest.approx(rows[:, avrswap.GENERATOR_SPEED] * 30 / np.pi, rel=1e-6)
    assert np.isnan(logged["HorWindV"][7])
    assert [units[name] for name in ("Time", "GenSpeed", "GenTq", "torque_demand")] == ["s", "rpm", "kN-m", "N-m"]
    assert not any(name.startswith("ZMQ") for name in logged)


def test_replay_opens_it_and_finds_the_demands_that_it_holds(host_of, unwatched, tmp_path):
    with host_of(channels="measurements torque_demand pitch_demand_2") as host:
        follow(host, trace(1000))
    logged = series_file.read(tmp_path / "run.rotorloop.dbg").values
    again = recording.replay(tmp_path / "run.rotorloop.dbg", unwatched)
    assert again.messages == []
    assert again.series["torque_demand"] == pytest.approx(logged["torque_demand"], rel=1e-4)
    assert again.series["pitch_demand_2"] == pytest.approx(logged["pitch_demand_2"], abs=1e-4)


def test_chosen_channels_come_in_their_order_at_their_period_by_a_fine_clock(host_of, tmp_path):
    rows = trace(100, dt=0.00625)
    rows[:, avrswap.TIME] = 4096 + 0.00625 * np.arange(100)
    with host_of(channels=["Wind_Estimate", "genspeed", "mode", "GenSpeed"], period=0.05) as host:
        play(host, rows)
    logged = series_file.read(tmp_path / "run.rotorloop.dbg").values
    assert list(logged) == ["Time", "wind_estimate", "GenSpeed", "mode"]
    assert logged["Time"] == pytest.approx(4096 + 0.05 * np.arange(13), abs=1e-7, rel=0)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('log.channels = ["mode", "wind_estimat"]', "there is no 'wind_estimat'; did you mean wind_estimate?"),
        ("log.channels = []", "log.channels is empty"),
        ('log.channels = "mode', "lacks its closing quote"),
        ('zmq.address = "tcp://a b"', "takes one word"),
        ('zmq.address = "tcp://tür:1"', "has a character that it cannot hold"),
        (f"zmq.address = {'x' * 300}", "takes at most 262 characters"),
    ],
    ids=range(6),
)
def test_bad_text_is_refused_with_its_line(line, cause, tmp_path):
    (file := tmp_path / "p.toml").write_text(f"format = 1\n{line}\n")
    with pytest.raises(InputError) as refusal:
        Parameters.load(file)
    assert "line 2" in str(refusal.value)
    assert cause in str(refusal.value)


def test_long_text_survives_saving(tuned, tmp_path):
    text = {"log.channels": " ".join(channel.name for channel in CHANNELS), "zmq.address": f"ipc:///{'Long' * 50}"}
    tuned.replace(text).save(file := tmp_path / "p.toml")
    assert text.items() <= Parameters.load(file).items()


def test_only_an_earlier_log_of_ours_is_replaced(host_of, tmp_path):
    (tmp_path / "run.rotorloop.dbg").write_text(theirs := "Generated on Monday using ROSCO\n" * 9)
    os.mkfifo(tmp_path / "run-2.rotorloop.dbg")
    for steps in (30, 20):
        with host_of(channels="mode") as host:
            ((_, text),) = play(host, trace(steps))[1]
        assert "goes to run-3.rotorloop.dbg, as its usual name is another turbine's, or no log of ours" in text
        assert len(times(tmp_path / "run-3.rotorloop.dbg")) == steps
    assert (tmp_path / "run.rotorloop.dbg").read_text() == theirs


def test_two_turbines_of_one_name_get_a_file_each(host_of, tmp_path):
    with host_of(channels="mode") as one, host_of(channels="mode") as other:
        play(one, trace(10))
        assert "run-2.rotorloop.dbg" in play(other, trace(20))[1][0][1]
    assert [len(times(tmp_path / f"{name}.rotorloop.dbg")) for name in ("run", "run-2")] == [10, 20]


def test_a_restart_keeps_the_run_before_it(host_of, tmp_path):
    rows = trace(50)
    for status, before, after in ((-8, rows[:30], rows[30:40]), (-9, rows[:0], rows[30:])):
        with host_of(channels="mode") as host:
            play(host, before)
            host.take(rows[29])
            host.name_file(tmp_path / "run.chkp")
            host.swap[avrswap.STATUS] = status
            assert host.call() == 0
            said = play(host, after)[1]
    assert "run-2.rotorloop.dbg, as its usual name holds the run before this restart" in said[0][1]
    assert times(tmp_path / "run.rotorloop.dbg") == pytest.approx(0.01 * np.arange(40))
    assert times(tmp_path / "run-2.rotorloop.dbg") == pytest.approx(0.01 * np.arange(30, 50))


def test_steps_that_the_host_takes_back_leave_no_rows(host_of, tmp_path):
    rows, store, back = trace(60), trace(1), trace(1)
    store[:, avrswap.STATUS], back[:, avrswap.STATUS] = -11, -10
    with host_of(channels="mode") as host:
        play(host, np.r_[rows[:20], store, rows[20:50], back, rows[20:40], store, rows[40:], back])
    assert times(tmp_path / "run.rotorloop.dbg") == pytest.approx(0.01 * np.arange(40))


def test_a_folder_that_cannot_be_written_stops_the_host_at_once(host_of):
    with host_of(root="nowhere/run") as host:
        ((fail, text),) = play(host, trace(1))[1]
    assert fail == -1
    assert "nowhere/run.rotorloop.dbg cannot be written: No such file" in text


def test_a_full_disk_leaves_whole_rows_and_is_told_and_the_run_goes_on(host_of, tmp_path):
    limits, rows = resource.getrlimit(resource.RLIMIT_FSIZE), trace(3000)
    with host_of() as host:
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, limits[1]))
        try:
            said, last = play(host, rows)[1], host.finish()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    kept = len(times(tmp_path / "run.rotorloop.dbg"))
    assert 100 < kept < 3000
    assert f"run.rotorloop.dbg ends after {kept} rows, as no more can be written: File too large" in last
    assert {fail for fail, _ in said} <= {1}


# The host's writes wait until it allows them, as on a disk that has stalled.
STALL = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <unistd.h>
volatile int stalled;
ssize_t write(int file, const void *bytes, size_t size) {
    while (stalled) usleep(1000);
    return ((ssize_t (*)(int, const void *, size_t))dlsym(RTLD_NEXT, "write"))(file, bytes, size);
}
"""
STALLED_HOST = """
import ctypes as c, sys
stalled, library = c.c_int.in_dll(c.CDLL(None), "stalled"), c.CDLL(sys.argv[1])
swap, fail, message = (c.c_float * 128)(), c.c_int(), c.create_string_buffer(1024)
swap[2], swap[19], swap[20], swap[48] = 0.01, 122, 1.26, 1024
for step, status in enumerate([0, *[1] * 79_999, -1]):
    swap[0], swap[1] = status, step * 0.01
    stalled.value = status == 1
    library.DISCON(swap, c.byref(fail), b"p.toml", None, message)
    if b"the log" in message.value:
        said = [*globals().get("said", []), message.value.decode()]
print(*said, sep="\\n")
"""


def test_no_step_waits_for_a_stalled_disk_and_the_dropped_rows_are_counted(unwatched, library, tmp_path):
    unwatched.replace({"log.enabled": True, "log.channels": "mode"}).save(tmp_path / "p.toml")
    build = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", "stall.so", "-ldl"]
    subprocess.run(build, input=STALL, text=True, cwd=tmp_path, check=True)
    stalling = os.environ | {"LD_PRELOAD": str(tmp_path / "stall.so")}
    command = [sys.executable, "-S", "-c", STALLED_HOST, library]
    first, last = subprocess.check_output(command, cwd=tmp_path, env=stalling, text=True, timeout=100).splitlines()
    assert "the log cannot keep up with the host, and drops rows" in first
    assert f"lacks {80_000 - len(times(tmp_path / 'p.rotorloop.dbg'))} of its 80000 rows" in last


def test_the_built_in_plant_leaves_no_log(tuned, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert simulate(tuned.replace({"log.enabled": True, "black_box.enabled": True}), seconds=5).messages == []
    assert not any(tmp_path.iterdir())


def test_numbers_are_spelt_as_printf_does(tmp_path):
    source = {"own.c": (locate("c_shim") / "decimal.c").read_bytes()}
    toolchain.link(tmp_path / "decimal.so", (), source, ["rl_put_scientific", "rl_put_fixed"])
    library, out = ctypes.CDLL(str(tmp_path / "decimal.so")), ctypes.create_string_buffer(16)
    floats = np.random.default_rng(0).integers(0, 2**32, 20_000, np.uint32).view(np.float32)
    edges = [
        0.0,
        -0.0,
        1,
        9.9999999,
        9999999.5,
        12345675,
        12345665,
        1e-45,
        np.inf,
        -np.inf,
        *10.0 ** np.arange(-30, 30),
    ]
    for value in [*floats[np.isfinite(floats)].tolist(), *edges]:
        library.rl_put_scientific(out, ctypes.c_double(value))
        assert out.value.decode() == f"{value:13.6e}"
    for value in (0, 0.00625, -0.5, 3599.999999, -8_999_999.25):
        library.rl_put_fixed(out, ctypes.c_double(value))
        assert out.value.decode() == f"{value:15.6f}"
