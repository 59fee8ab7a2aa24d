import numpy as np
import pytest

from rotorloop.bindings import avrswap
from rotorloop.bindings.hosts.discon import Discon
from tests.support import DEMANDS, play, trace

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
