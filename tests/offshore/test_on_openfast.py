import pytest

from rotorloop.bindings.cli.main import main
from rotorloop.bindings.hosts import deck_copy, openfast
from rotorloop.turbine.deck_file import DeckFile
from tests.support import DECKS


@pytest.mark.openfast
def test_openfast_takes_the_dampers_files_and_its_lidar_reaches_the_library(decks, previewing, tmp_path):
    deck = deck_copy.copy_deck(decks / DECKS["5mw"][0], tmp_path / "own")
    servo = DeckFile(deck).file("ServoFile")
    assert main(["damper", str(deck), "--modes", "2", "-o", str(servo.path.with_name("d.dat"))]) == 0
    deck_copy.put(servo, {"NumNStC": 1, "NStCfiles": '"d-1.dat"', "NumTStC": 1, "TStCfiles": '"d-2.dat"'})
    deck_copy.add_channels(servo, ["NStC1_YQ", "TStC1_YQ"])
    deck_copy.save(servo)
    previewing.replace({"lidar.timeout": 0.5}).save(file := tmp_path / "p.toml")
    case = openfast.prepare(deck, file, tmp_path / "run", openfast.Case(seconds=4, wind=16, step=0.01))
    run = openfast.run(case, openfast.executable("openfast"))
    assert min(abs(run.series[name]).max() for name in ("NStC1_YQ", "TStC1_YQ")) > 1e-3
    assert not any("lidar" in text for text in run.messages)
