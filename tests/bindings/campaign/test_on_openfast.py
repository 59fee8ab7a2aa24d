import subprocess

import numpy as np
import pytest
from openfast_io.turbsim_file import TurbSimFile

from rotorloop.bindings.hosts import pass_through
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.bindings.interface import avrswap
from tests.rosco import write_tuning
from tests.support import DECKS, ROSCO_LIBRARY, WARNINGS


def test_the_pass_through_compiles_without_a_warning(tmp_path):
    command = ["cc", "-std=c11", "-O2", *WARNINGS, "-c", pass_through.SOURCE, "-o", tmp_path / "a.o"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(("hertz", "damping", "dt"), [(1.0, 0.7, 0.01), (30.0, 0.1, 0.05), (0.5, 3.0, 0.00625)])
def test_the_pass_through_answers_a_step_as_a_second_order_lag(toy, tmp_path, hertz, damping, dt):
    (file := tmp_path / "an odd\nname.in").write_text("step")
    library, settings = pass_through.install(tmp_path, toy, file, hertz, damping)
    angles = []
    with Discon(tmp_path / library, tmp_path / settings, tmp_path / "run") as host:
        host.swap[list(avrswap.PITCH)], host.swap[avrswap.STEP] = 0.2, dt
        for step in range(200):
            host.swap[avrswap.STATUS] = step > 0
            assert host.call() == 0
            angles.append(host.swap[avrswap.PITCH_DEMAND : avrswap.COLLECTIVE_DEMAND + 1].copy())
    (a, b), time = 2 * np.pi * hertz * np.roots([1, 2 * damping, 1]), dt * np.arange(1, 201)
    exact = 0.3 - 0.1 * ((b * np.exp(a * time) - a * np.exp(b * time)) / (b - a)).real
    assert np.abs(np.transpose(angles) - exact).max() < 1e-6


def test_the_pass_through_reports_a_library_that_does_not_load(tmp_path):
    library, settings = pass_through.install(tmp_path, tmp_path / "absent.so", tmp_path / "a.in", 1.0, 0.7)
    with Discon(tmp_path / library, tmp_path / settings, tmp_path / "run") as host:
        assert host.call() < 0
        assert "absent.so" in host.message


@pytest.mark.openfast
@pytest.mark.usefixtures("no_plots")
def test_ours_and_rosco_share_a_turbulent_wind_and_an_exit_fails_alone(grid, campaign, decks, toy):
    write_tuning(grid.with_name("rosco.in"), 1)
    grid.with_name("exit.in").write_text("exit")
    grid.write_text(
        f"host = 'openfast'\nwinds = 16\nseconds = 4\nstep = 0.01\nturbines.t = '{decks / DECKS['5mw'][0]}'\n"
        f"[controllers]\nROSCO = {{ library = '{ROSCO_LIBRARY}', file = 'rosco.in' }}\nours.file = 'ours.toml'\n"
        f"exit = {{ library = '{toy}', file = 'exit.in' }}\n"
    )
    status, found, err = campaign("--json", "--workers", 1)
    assert (status, found["counts"]) == (1, {"ran": 2, "reused": 0, "failed": 1}), err
    assert "giving" in found["cases"][2]["error"]
    for case in found["cases"][:2]:
        assert case["figures"]["power_mean"] == pytest.approx(5000, rel=0.15)
        assert case["figures"]["pitch_travel"] > 0.05

    (path,) = grid.with_name("out").glob("winds/*")
    field = TurbSimFile(str(path))
    along = field["u"][0]
    assert along.shape[1:] == (15, 15)
    assert along.mean(axis=(0, 1)) == pytest.approx(16 * (field["z"] / 90) ** 0.2, rel=0.01)
    # Kaimal's variance above the field's lowest frequency, for class B.
    variance = (0.14 * (0.75 * 16 + 5.6)) ** 2 * (1 + 6 * (0.5 / 30) * 340.2 / 16) ** (-2 / 3)
    assert along.var(axis=0).mean() == pytest.approx(variance, rel=0.25)
