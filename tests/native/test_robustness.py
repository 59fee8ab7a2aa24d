"""The library under threads, sanitizers, garbage and a long run. benchmarks/test_endurance.py has the long versions."""

import json
import signal
import subprocess

import numpy as np
import pytest

from rotorloop import simulate
from tests.native import programs
from tests.support import between


def test_200_turbines_on_two_threads_give_what_each_gives_alone_and_race_nowhere(tuned, tuned_file, tmp_path):
    tuned.replace({"ipc.harmonics": [1], "faults.enabled": True}).save(other := tmp_path / "other.toml")
    program = programs.sanitized(programs.build("many", flags=["-O1", "-fsanitize=thread"]))
    said = programs.output(*program, tuned_file, other, 200, cwd=tmp_path)
    assert json.loads(said) == {"same": 200, "distinct": 200}


@pytest.mark.parametrize(("wrong", "status"), [([], 0), (["allocate"], 1), (["call"], -signal.SIGSYS)])
def test_a_step_neither_allocates_nor_calls_the_system(tuned, tmp_path, wrong, status):
    tuned.replace(programs.EVERYTHING | {"black_box.enabled": True}).save(file := tmp_path / "p.toml")
    found = subprocess.run([programs.build("quiet"), file, *wrong], cwd=tmp_path).returncode
    if found == 77:
        pytest.skip("this kernel cannot filter system calls")
    assert found == status


def test_no_parser_fails_on_mutated_input(tuned, tmp_path):
    tuned.replace(programs.EVERYTHING).save(file := tmp_path / "p.toml")
    assert min(programs.fuzz(file, 1, 200)) > 5


def test_control_is_normal_again_after_garbage(unwatched):
    case = {"turbulence": "B", "seconds": 500, "dt": 0.02}
    wrong, run = programs.after_garbage(unwatched, 200_000, 1, **case)
    assert wrong == 0
    clean = simulate(unwatched, **case)
    for name in ("RotSpeed", "GenPwr", "RootMyc1"):
        assert between(run, name, 300).mean() == pytest.approx(between(clean, name, 300).mean(), rel=0.01)
    assert between(run, "RotSpeed", 300).std() == pytest.approx(between(clean, "RotSpeed", 300).std(), rel=0.05)


def test_hours_in_a_repeating_wind_repeat(tuned_file):
    rows = programs.hours(tuned_file, 8)
    np.testing.assert_allclose(rows[-1], rows[1], rtol=2e-3)
    assert rows[-1, 0] == pytest.approx(1.2671, rel=1e-3)
