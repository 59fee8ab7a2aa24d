import subprocess

import numpy as np
import pytest

from rotorloop.bindings.formats import series_file
from rotorloop.bindings.hosts import deck_copy, openfast
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.bindings.interface import avrswap
from rotorloop.turbine.deck_file import DeckFile
from tests.support import DECKS, DEMANDS, play, trace

ROWS = trace(2000)


def with_status(status):
    row = ROWS[999:1000].copy()
    row[0, avrswap.STATUS] = status
    return row


@pytest.fixture
def saved(library, tuned_file, tmp_path):
    """A checkpoint after 1000 steps, and the demands of the run that went on."""
    with Discon(library, tuned_file, tmp_path / "run") as host:
        play(host, ROWS[:1000])
        host.name_file(tmp_path / "run.chkp")
        assert play(host, with_status(-8))[1] == []
        return tmp_path / "run.chkp", play(host, ROWS[1000:])[0][:, DEMANDS]


def restart(library, path):
    with Discon(library, path, path) as host:
        return play(host, with_status(-9))[1], play(host, ROWS[1000:])[0][:, DEMANDS]


def test_a_restart_continues_bit_for_bit(library, saved):
    messages, demands = restart(library, saved[0])
    assert messages == []
    assert np.array_equal(demands, saved[1])


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:2000], "cut off"),
        (lambda text: text[:-2000], "line"),
        (lambda text: text.replace("\nsteps 3e8", "\nsteps 3e9"), "checksum"),
        (lambda text: text.replace("checkpoint 1", "checkpoint 9"), "this release"),
    ],
)
def test_a_damaged_checkpoint_stops_the_host(library, saved, damage, cause):
    saved[0].write_text(damage(saved[0].read_text()))
    [(fail, text)] = restart(library, saved[0])[0]
    assert fail == -1
    assert "run.chkp" in text
    assert cause in text


@pytest.mark.openfast
def test_openfast_restarts_bit_for_bit(decks, tuned_file, tmp_path):
    case = openfast.Case(seconds=4, wind=16, step=0.01, row_step=0.01)
    main = DeckFile(openfast.prepare(decks / DECKS["5mw"][0], tuned_file, tmp_path / "run", case))
    deck_copy.put(main, {"ChkptTime": 2, "OutFileFmt": 4})  # uncompressed, so every bit of a double is compared
    deck_copy.save(main)
    results = []
    for words in ([main.path.name], ["-restart", f"{main.path.stem}.200"]):
        subprocess.run(["openfast", *words], cwd=main.path.parent, check=True, capture_output=True)
        results.append(series_file.read(output := main.path.with_suffix(".outb")).values)
        output.unlink()
    assert np.ptp(results[0]["BldPitch1"][200:]) > 0.1
    assert all(np.array_equal(values, results[1][name]) for name, values in results[0].items())
