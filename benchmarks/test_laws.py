"""From an edit of a law to a result, from the shell. Each round's edit is one that no cache has seen."""

import random
import subprocess
import sys
from pathlib import Path

import pytest

from rotorloop import add_law

EXAMPLE = (Path(__file__).parents[1] / "examples/tower_damper.py").read_text()
COMMANDS = {
    "simulate": "simulate p.toml --turbulence B --json",
    "simulate uncompiled": "simulate p.toml --turbulence B --json --uncompiled",
    "build": "build -o library.so",
}
EDITS = {"step": ("p.gain *", "p.gain * {} *"), "declaration": ("default=0.02", "default=0.02 * {}")}


@pytest.mark.parametrize("edited", EDITS)
@pytest.mark.parametrize("command", COMMANDS)
def test_turn_round(benchmark, tuned, tmp_path, command, edited):
    law, (old, new) = tmp_path / "mine.py", EDITS[edited]

    def edit():
        law.write_text(EXAMPLE.replace(old, new.format(random.SystemRandom().uniform(0.5, 1))))

    def run():
        words = [Path(sys.executable).with_name("rotorloop"), *COMMANDS[command].split(), "--law", law]
        return subprocess.check_output(words, cwd=tmp_path)

    edit()
    with add_law(law):
        tuned.replace({"mine.enabled": True}).save(tmp_path / "p.toml")
    said = benchmark.pedantic(run, setup=edit, rounds=3, warmup_rounds=1)
    assert b"blade_del" in said or b"Wrote" in said
