"""Our library and ROSCO's on one trace, from a C host, in one run. Times are reported, never asserted."""

import json
import statistics
import subprocess
from pathlib import Path

import pytest

from rotorloop.bindings.interface import avrswap
from tests import rosco
from tests.support import ROSCO_LIBRARY, WARNINGS, trace

ROUNDS, STEPS = 5, 60_000
LEAK = "static char kept[1 << 21]; static int used; void DISCON(void) { kept[used++] = 1; }"
VARIANTS = {
    "recommended": {},
    "all observers": {"esc.enabled": True, "fore_aft_damper.source": "blade_loads"},
    "all detectors": {"events.enabled": True, "esc.enabled": True},
    "no detectors": {"faults.enabled": False},
}
STOP_STEPS = (0.001, 0.01, 0.05)  # of the host, in s


@pytest.fixture(scope="module")
def time_library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("host")
    source = Path(__file__).with_name("step_host.c")
    subprocess.run(["cc", "-std=c11", "-O2", *WARNINGS, source, "-o", folder / "host", "-ldl"], check=True)
    trace(STEPS).tofile(folder / "trace")
    for dt in STOP_STEPS:
        rows = trace(STEPS, dt)
        rows[STEPS // 2 :, avrswap.GENERATOR_TORQUE] = rows[STEPS // 2 :, avrswap.ELECTRICAL_POWER] = 0
        rows.tofile(folder / f"grid loss {dt}")

    def run(library, file, steps=STEPS, runs=1, name="trace"):
        command = [folder / "host", library, file, name, str(steps), str(runs)]
        said = subprocess.check_output(command, cwd=folder, text=True)
        return json.loads(next(line for line in said.splitlines() if line.startswith("{")))

    return run


@pytest.fixture
def peer(tmp_path):
    if not ROSCO_LIBRARY:
        return {}
    return {"ROSCO": (ROSCO_LIBRARY, rosco.write_tuning(tmp_path / "DISCON.IN", harmonics=2))}


def shares(figures, peers):
    if not peers:
        return ""
    return "".join(f", {key} 1/{peers[key] / figures[key]:.1f} of ROSCO's" for key in ("median_ns", "mean_ns"))


def test_step_beside_rosco(benchmark, time_library, library, tuned, peer, tmp_path):
    contenders = {name: (library, tmp_path / f"{i}.toml") for i, name in enumerate(VARIANTS)}
    for name, changes in VARIANTS.items():
        tuned.replace(changes).save(contenders[name][1])
    contenders |= peer
    rounds = []  # each round times every contender, so that a busy spell hits them all
    benchmark.pedantic(lambda: rounds.append({n: time_library(*c) for n, c in contenders.items()}), rounds=ROUNDS)

    results = {n: {key: statistics.median(r[n][key] for r in rounds) for key in rounds[0][n]} for n in contenders}
    least = {name: time_library(*contender, runs=ROUNDS) for name, contender in contenders.items()}
    benchmark.extra_info.update(results | {"without interrupts": least})
    print()
    for name in contenders:
        print(f"{name:<14} {results[name]}{shares(results[name], results.get('ROSCO'))}")
        print(f"{'':<14} without interrupts: {least[name]}{shares(least[name], least.get('ROSCO'))}")
    assert all(figures["median_ns"] > 0 for figures in results.values())


@pytest.mark.parametrize("dt", STOP_STEPS)
def test_the_slowest_step_of_a_predictive_stop(benchmark, time_library, library, tuned_file, peer, dt):
    contenders = {"predictive stop": (library, tuned_file)} | peer
    results = benchmark.pedantic(
        lambda: {n: time_library(*c, runs=ROUNDS, name=f"grid loss {dt}") for n, c in contenders.items()}, rounds=1
    )
    benchmark.extra_info.update(results)
    print()
    for name, figures in results.items():
        print(f"{name:<16} at {1e3 * dt:g} ms, without interrupts: {figures}")
    assert all(figures["max_ns"] > 0 for figures in results.values())


def test_memory_over_a_million_steps(benchmark, time_library, library, tuned_file):
    figures = benchmark.pedantic(time_library, (library, tuned_file, 1_000_000), rounds=1)
    benchmark.extra_info.update(figures)
    print(f"\nmemory grew by {figures['growth_kb']} kB")
    assert figures["growth_kb"] == 0


def test_that_measure_sees_a_library_that_leaks_a_byte_a_step(time_library, tuned_file, tmp_path):
    (tmp_path / "leak.c").write_text(LEAK)
    subprocess.run(["cc", "-shared", "-fPIC", "leak.c", "-o", "leak.so"], cwd=tmp_path, check=True)
    assert time_library(tmp_path / "leak.so", tuned_file, 1_000_000)["growth_kb"] > 900
