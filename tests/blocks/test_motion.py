import numpy as np
import pytest

from rotorloop.blocks import motion
from rotorloop.blocks.declare import allocate


def limits(move, change):
    record = allocate(motion.Limits)
    record["high"], record["move"], record["change"] = 1.0, move, change
    return record


def test_the_stoppable_move_uses_the_whole_distance():
    for distance in np.random.default_rng(0).uniform(0, 1, 200) ** 3:
        move = motion.stoppable(limits(1, 1e-3), distance)
        assert np.arange(move, 0, -1e-3).sum() == pytest.approx(distance)


@pytest.mark.parametrize("seed", range(8))
def test_no_wish_breaks_a_limit_even_at_the_ends(seed):
    random = np.random.default_rng(seed)
    move, change = 10 ** random.uniform(-2, -0.5), 10 ** random.uniform(-3.5, -1)
    s, bounds = allocate(motion.Motion), limits(move, change)
    wishes = np.repeat(random.choice([-9, 9, 0.001, -0.01], 40), random.integers(1, 300, 40))
    path = np.array([0, 0, *(motion.step(bounds, s, wish) for wish in wishes)])
    assert (path.min(), path.max()) == (0, 1)
    assert np.abs(np.diff(path)).max() <= move * (1 + 1e-9)
    assert np.abs(np.diff(path, 2)).max() <= change * (1 + 1e-9)
