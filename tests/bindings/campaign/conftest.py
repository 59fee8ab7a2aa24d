import json
import subprocess
from pathlib import Path

import pytest

from rotorloop.bindings.cli.main import main
from tests.support import WARNINGS


@pytest.fixture(scope="session")
def toy(tmp_path_factory):
    path = tmp_path_factory.mktemp("toy") / "toy.so"
    source = Path(__file__).with_name("toy.c")
    subprocess.run(["cc", "-std=c11", *WARNINGS, "-shared", "-fPIC", source, "-o", path], check=True)
    return path


@pytest.fixture
def grid(tmp_path, tuned_file):
    """The path of a campaign file, beside ours.toml."""
    (tmp_path / "ours.toml").write_bytes(tuned_file.read_bytes())
    return tmp_path / "grid.toml"


@pytest.fixture
def no_plots(monkeypatch):
    """Drawing takes longer than a short case."""
    monkeypatch.setattr("rotorloop.bindings.campaign.charts.draw", lambda *arguments: None)


@pytest.fixture
def campaign(grid, capsys):
    """Run the command on `grid`. Returns its status, what it printed (parsed, with --json), and its errors."""

    def run(*words):
        try:
            status = main(["campaign", str(grid), "--out", str(grid.with_name("out")), *map(str, words)])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return status, json.loads(out) if out and "--json" in words else out, err

    return run
