"""The long versions of tests/native, and the runner in real time. Times are reported, never asserted."""

import json

import numpy as np
import pytest

from rotorloop import simulate
from rotorloop.bindings.rig import plant
from rotorloop.bindings.rig.runner import Runner
from tests.native import programs
from tests.support import between


def test_ten_million_steps_of_garbage(unwatched):
    case = {"turbulence": "B", "seconds": 900}
    wrong, run = programs.after_garbage(unwatched, 10_000_000, 2, **case)
    after, clean = (between(r, "RotSpeed", 600) for r in (run, simulate(unwatched, **case)))
    print(f"\n{wrong} unsound demands; then {after.mean():.3f} +- {after.std():.4f} rpm,", end=" ")
    print(f"against {clean.mean():.3f} +- {clean.std():.4f}")
    assert wrong == 0
    assert (after.mean(), after.std()) == pytest.approx((clean.mean(), clean.std()), rel=0.02)


def test_thirty_days(tuned_file):
    hours = programs.hours(tuned_file, 30 * 24)
    drift = np.abs(hours[-24:].mean(axis=0) / hours[1:25].mean(axis=0) - 1)
    print(f"\nlast day against the first (speed, its deviation, pitch, torque, individual pitch): {drift}")
    assert drift.max() < 1e-4


def test_fuzzing(tuned, tmp_path):
    tuned.replace(programs.EVERYTHING).save(file := tmp_path / "p.toml")
    assert min(programs.fuzz(file, 2, 20_000)) > 500


def in_real_time(parameters, file, rate, **case):
    with Runner(file, ["--json", "--bare-timer", "--rate", str(rate)]) as rig:
        run = plant.play(parameters, "127.0.0.1", rig.port, rate=rate, at_end=rig.finish, **case)
    return json.loads(rig.report), run


def test_jitter_at_a_kilohertz(tuned, tuned_file):
    report, _ = in_real_time(tuned, tuned_file, 1000, seconds=60)
    print("\n", {name: value for name, value in report.items() if not isinstance(value, dict)})
    for name in ("median_us", "p99_us", "p999_us", "max_us"):
        own, bare, latency = (report[kind][name] for kind in ("jitter", "bare_jitter", "latency"))
        print(f"{name:<10} jitter {own:9.1f}, bare {bare:9.1f}, ratio {own / bare:.2f}; latency {latency:9.1f}")
    assert report["jitter"]["count"] > 50_000


def test_losing_a_tenth_of_the_frames_in_real_time(tuned, tuned_file):
    runs = [in_real_time(tuned, tuned_file, 100, seconds=180, turbulence="B", loss=loss) for loss in (0, 0.1)]
    clean, lossy = (run.figures["speed_std"] for _, run in runs)
    print(f"\nspeed deviation {clean:.4f} rpm, and {lossy:.4f} with {runs[1][0]['lost']} frames lost")
    assert lossy < 1.05 * clean
