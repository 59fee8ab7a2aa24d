import shlex
import shutil
from pathlib import Path

import pytest

from rotorloop.bindings.hosts import deck_copy
from rotorloop.turbine.deck_file import DeckFile
from tests.commands import run
from tests.support import DECKS


@pytest.fixture
def command(capsys, tmp_path, monkeypatch, tuned_file):
    """Runs a line in a folder that holds p.toml."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(tuned_file, "p.toml")
    return lambda line: run(capsys, *shlex.split(line))


@pytest.fixture
def own_deck(decks, tmp_path):
    """A coarse copy of the NREL 5 MW, as the path from that folder."""
    main = DeckFile(deck_copy.copy_deck(decks / DECKS["5mw"][0], tmp_path / "own"))
    for file, step in ((main, {"DT": 0.02, "DT_Out": 0.02}), (main.file("EDFile"), {"DT": 0.01})):
        deck_copy.put(file, step)
        deck_copy.save(file)
    return Path(main.path).relative_to(tmp_path)
