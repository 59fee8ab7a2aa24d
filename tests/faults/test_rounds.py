import numpy as np
import pytest

from rotorloop import simulate
from rotorloop.blocks.declare import allocate
from rotorloop.faults import rounds


@pytest.mark.parametrize(("dt", "steps"), [(0.001, 20), (0.01, 2), (0.0125, 2), (0.02, 1), (0.05, 1)])
def test_the_rounds_come_evenly_and_account_for_all_the_time(dt, steps):
    s = allocate(rounds.RoundsState)
    rounds.start(s, dt)
    elapsed = [rounds.step(s, dt) for _ in range(10 * steps)]
    np.testing.assert_allclose(elapsed, [steps * dt, *[0] * (steps - 1)] * 10)


@pytest.mark.parametrize("dt", [0.002, 0.01])
def test_a_runaway_blade_is_told_as_soon_at_a_short_step_as_at_that_of_the_rounds(tuned, dt):
    def told_at(step):
        [message] = simulate(tuned, wind=16, faults=["runaway,1,30,-0.1"], seconds=32, dt=step).messages
        assert "blade 1 pitch runs away" in message
        return float(message.split()[0])

    assert told_at(dt) == pytest.approx(told_at(rounds.PERIOD), abs=1.5 * rounds.PERIOD)
