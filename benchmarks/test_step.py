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


@pytest.fixture(scope="module")
def time_library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("host")
    source = Path(__file__).with_name("step_host.c")
    subprocess.run(["cc", "-std=c11", "-O2", *WARNINGS, source, "-o", folder / "host", "-ldl"], check=True)
    (rows := trace(STEPS)).tofile(folder / "trace")
    rows[STEPS // 2 :, avrswap.GENERATOR_TORQUE] = rows[STEPS // 2 :, avrswap.ELECTRICAL_POWER] = 0
    rows.tofile(folder / "grid loss")

    def run(library, file, steps=STEPS, runs=1, name="trace"):
        command = [folder / "host", library, file, name, str(steps), str(runs)]
        said = subprocess.check_output(command, cwd=folder, text=True)
        return json.loads(next(line for line in said.splitlines() if line.startswith("{")))

    return run


def test_step_beside_rosco(benchmark, time_library, library, tuned, tmp_path):
    contenders = {name: (library, tmp_path / f"{i}.toml") for i, name in enumerate(VARIANTS)}
    for name, changes in VARIANTS.items():
        tuned.replace(changes).save(contenders[name][1])
    if ROSCO_LIBRARY:
        contenders["ROSCO"] = (ROSCO_LIBRARY, rosco.write_tuning(tmp_path / "DISCON.IN", harmonics=2))
    rounds = []  # each round times every contender, so that a busy spell hits them all
    benchmark.pedantic(lambda: rounds.append({n: time_library(*c) for n, c in contenders.items()}), rounds=ROUNDS)

    results = {n: {key: statistics.median(r[n][key] for r in rounds) for key in rounds[0][n]} for n in contenders}
    benchmark.extra_info.update(results)
    print()
    for name, figures in results.items():
        ratio = f", 1/{results['ROSCO']['median_ns'] / figures['median_ns']:.1f} of ROSCO's" if ROSCO_LIBRARY else ""
        print(f"{name:<14} {figures}{ratio}")
        if name in VARIANTS:  # ROSCO cannot start twice
            print(f"{'':<14} without interrupts: {time_library(*contenders[name], runs=ROUNDS)}")
    assert all(figures["median_ns"] > 0 for figures in results.values())


def test_the_slowest_step_of_a_predictive_stop(benchmark, time_library, library, tuned_file):
    figures = benchmark.pedantic(time_library, (library, tuned_file, STEPS, ROUNDS, "grid loss"), rounds=1)
    benchmark.extra_info.update(figures)
    print(f"\npredictive stop, without interrupts: {figures}")
    assert figures["max_ns"] > 0


def test_memory_over_a_million_steps(benchmark, time_library, library, tuned_file):
    figures = benchmark.pedantic(time_library, (library, tuned_file, 1_000_000), rounds=1)
    benchmark.extra_info.update(figures)
    print(f"\nmemory grew by {figures['growth_kb']} kB")
    assert figures["growth_kb"] == 0


def test_that_measure_sees_a_library_that_leaks_a_byte_a_step(time_library, tuned_file, tmp_path):
    (tmp_path / "leak.c").write_text(LEAK)
    subprocess.run(["cc", "-shared", "-fPIC", "leak.c", "-o", "leak.so"], cwd=tmp_path, check=True)
    assert time_library(tmp_path / "leak.so", tuned_file, 1_000_000)["growth_kb"] > 900
