"""The Python side, once compiled."""

import subprocess
import sys
from pathlib import Path

from rotorloop import Controller, tune
from tests.support import trace


def test_controller_step(benchmark, tuned):
    controller, row = Controller(tuned), trace(2)[1]
    controller.exchange(row)
    benchmark(controller.exchange, row)
    assert row[46] > 0


def test_simulate_ten_minutes_from_the_shell(benchmark, tuned_file):
    command = [Path(sys.executable).with_name("rotorloop"), "simulate", tuned_file, "--turbulence", "B", "--json"]
    assert b"blade_del" in benchmark.pedantic(subprocess.check_output, (command,), rounds=3, warmup_rounds=1)


def test_tune(benchmark, turbine):
    assert benchmark.pedantic(tune, (turbine,), rounds=1)["ipc.harmonics"]
