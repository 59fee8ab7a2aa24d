"""The libraries for other systems, run under qemu and wine, and the static one."""

import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from rotorloop import InputError, toolchain
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.formats import series_file
from rotorloop.bindings.hosts import black_box
from rotorloop.bindings.interface import avrswap
from rotorloop.bindings.library import machine_code, usual
from rotorloop.bindings.library.linking import SHIM
from rotorloop.cache import cache_folder
from rotorloop.parameters.values import settings_record
from rotorloop.toolchain import TARGETS
from tests.native import programs
from tests.support import DEMANDS, WARNINGS, replay, trace

ARM_ROOT = Path("/usr/aarch64-linux-gnu")
EMULATORS = {"linux-aarch64": ["qemu-aarch64", "-L", ARM_ROOT], "windows-x64": ["wine"], "windows-x86": ["wine"]}


@pytest.fixture(scope="module")
def case(tuned):
    """Ten minutes that end in a trip, and this machine's demands."""
    rows = trace(60_000)
    rows[-2500:, [avrswap.ROTOR_SPEED, avrswap.GENERATOR_SPEED]] *= 1.3
    parameters = tuned.replace({"esc.enabled": True, "events.enabled": True})
    return parameters, rows, replay(parameters, rows)[0][:, DEMANDS]


@pytest.mark.parametrize("name", EMULATORS)
def test_another_system_gives_the_same_demands(case, name, tmp_path, monkeypatch):
    emulator = EMULATORS[name]
    if not (shutil.which(emulator[0]) and find_spec("ziglang") and (name != "linux-aarch64" or ARM_ROOT.exists())):
        pytest.skip(f"it needs ziglang and {emulator[0]}")
    parameters, rows, expected = case
    kept = {"black_box.enabled": True, "log.enabled": True, "log.channels": "torque_demand", "log.period": 0.1}
    parameters.replace(kept).save(tmp_path / "tür bine" / "p.toml")
    rows.tofile(tmp_path / "trace")
    assert main(["build", "--target", name, "-o", str(tmp_path / "built.dll")]) == 0
    monkeypatch.setenv("WINEDEBUG", "-all")
    monkeypatch.setenv("WINEPREFIX", str(cache_folder() / "wine"))
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    host = programs.bare("trace_host", target=TARGETS[name])
    said = programs.output(*emulator, host, "./built.dll", "p.toml", "trace", "demands", cwd=tmp_path)
    assert "overspeed" in said
    demands = np.fromfile(tmp_path / "demands", "<f4").reshape(expected.shape)
    error = np.abs(demands.astype(float) - expected).max(axis=0) / np.maximum(np.ptp(expected, axis=0), 1e-30)
    print(name, "largest difference, as a share of each demand's range:", error.max())
    assert error.max() <= 1e-6
    assert len(black_box.read(tmp_path / "tür bine" / "run-1.blackbox").rows) >= 4000
    parts = [tmp_path / "tür bine" / f"{run}.rotorloop.dbg" for run in ("run", "run-2")]  # the host restarts once
    logged = np.concatenate([series_file.read(part).values["torque_demand"] for part in parts])
    assert logged == pytest.approx(demands[::10, avrswap.TORQUE_DEMAND - avrswap.PITCH_DEMAND], rel=1e-6)


def test_the_manuals_program_links_with_the_static_library(tuned_file, tmp_path):
    assert main(["build", "--static", "-o", str(tmp_path / "librotorloop.a")]) == 0
    page = (Path(__file__).parents[2] / "docs" / "rigs.md").read_text()
    (tmp_path / "rig.c").write_text(page.partition("```c\n")[2].partition("```")[0])
    shutil.copy(tuned_file, tmp_path / "turbine.toml")
    command = ["cc", "-std=c11", *WARNINGS, "rig.c", "librotorloop.a", "-lm", "-pthread", "-o", "rig"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert float(programs.output(tmp_path / "rig", cwd=tmp_path)) == pytest.approx(0.2, abs=1e-3)


@pytest.mark.parametrize(
    ("system", "machine", "name"), [("win32", "AMD64", "windows-x64"), ("darwin", "arm64", "macos-aarch64")]
)
def test_windows_and_macos_build_for_themselves_as_for_a_target(monkeypatch, system, machine, name):
    monkeypatch.setattr(toolchain, "find_spec", lambda name: True)
    monkeypatch.setattr(toolchain.platform, "machine", lambda: machine)
    monkeypatch.setattr(sys, "platform", system)
    assert toolchain.resolve(None) is TARGETS[name]


def test_without_zig_a_target_says_what_to_install(monkeypatch, tmp_path):
    real = toolchain.find_spec
    monkeypatch.setattr(toolchain, "find_spec", lambda name: None if name == "ziglang" else real(name))
    with pytest.raises(InputError, match="pip install ziglang"):
        toolchain.link(tmp_path / "a.dll", SHIM, {}, ["DISCON"], (), TARGETS["windows-x64"])
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("changes", [{}, {"esc.enabled": True}], ids=["the usual turbine", "another"])
def test_a_processor_without_avx2_gives_the_same_bits(tuned, library, changes, tmp_path):
    if not shutil.which("qemu-x86_64") or toolchain.own_target() is not TARGETS["linux-x64"]:
        pytest.skip("it needs qemu-x86_64 on linux-x64")
    rows = trace(4000)
    rows[3000:, avrswap.GENERATOR_TORQUE] = 0
    rows.tofile(tmp_path / "trace")
    tuned.replace(changes).save(tmp_path / "tür bine" / "p.toml")
    for name, processor in (("avx2", "max,-fma"), ("plain", "qemu64")):  # with FMA, libm itself rounds otherwise
        emulator = "qemu-x86_64", "-cpu", processor
        said = programs.output(*emulator, programs.bare("trace_host"), library, "p.toml", "trace", name, cwd=tmp_path)
        assert "grid" in said
    assert (tmp_path / "avx2").read_bytes() == (tmp_path / "plain").read_bytes()


def test_the_default_tuning_is_of_the_usual_turbine_and_its_step_is_built_for_that(tuned):
    words = np.frombuffer(settings_record(tuned).tobytes(), np.int64)
    assert {offset: words[offset // 8] for offset in usual.WORDS} == usual.WORDS
    objects = machine_code.object_files("step", TARGETS["linux-x64"])
    assert len(objects["kernel_usual.o"]) < 0.8 * len(objects["kernel_avx2.o"])
