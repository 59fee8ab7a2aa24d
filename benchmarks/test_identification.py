"""How often the intervals of `rotorloop identify` cover the truth, and what a long log costs."""

import subprocess
import sys

import numpy as np
import pytest
from plain import tune

from rotorloop import Turbine
from rotorloop.bindings.formats import series_file
from rotorloop.identification.estimate import METHODS
from tests.identification import known, plants

# The child reports its own figures, since the parent's peak memory would count in those of a fork.
TIMED = """
import re, sys, time
from rotorloop.bindings.cli.main import main
assert main(sys.argv[1:]) == 0
print(time.process_time(), re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


@pytest.mark.parametrize("method", METHODS)
def test_coverage(method):
    runs = [known.mode(method, 3000, seed) for seed in range(1000, 1200)]
    covered = np.mean([abs(values - known.TRUTH) < errors for _, values, errors in runs], axis=0)
    print(f"\n{method}: the frequency is covered in {covered[0]:.1%} of 200 seeds, and the damping in {covered[1]:.1%}")
    assert (covered >= 0.9).all()
    assert (covered <= 0.99).all()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_an_hour_and_ten_hours_at_50_hz(tmp_path):
    """The rows are those of an hour's run, interpolated from 20 Hz; the ten hours repeat them."""
    series = plants.excited_run(tune(Turbine.nrel5mw()), 3600).series
    series["Azimuth"], time = np.unwrap(series["Azimuth"], period=360), np.arange(180_000) / 50
    hour = {name: np.interp(time, series["Time"], series[name]) for name in plants.COLUMNS + plants.OWN_COLUMNS}
    seconds = {}
    for hours in (1, 10):
        log = {name: np.tile(values, hours) for name, values in hour.items()} | {
            "Time": np.arange(180_000 * hours) / 50
        }
        series_file.write_csv(path := tmp_path / "log.csv", log)
        command = [sys.executable, "-c", TIMED, "identify", str(path), "-o", str(tmp_path / "model.json")]
        seconds[hours], kilobytes = map(float, subprocess.check_output(command, text=True).split()[-2:])
        print(f"\n{hours} h, {path.stat().st_size / 1e6:.0f} MB: {seconds[hours]:.1f} s, {kilobytes / 1e3:.0f} MB")
        assert hours > 1 or (seconds[1] < 30 and kilobytes < 1e6)
    assert seconds[10] < 12 * seconds[1]
