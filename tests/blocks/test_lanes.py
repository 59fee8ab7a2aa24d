import math

import numpy as np
import pytest

from rotorloop.blocks import lanes
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp

ODD = [0.0, -0.0, 1.0, -2.5, 1e-310, 1e300, math.inf, -math.inf, math.nan]


@kernel
def formula(x, y):
    return lanes.where(x > y, clamp(x / y, -1.0, y), math.copysign(math.sqrt(abs(x)), -y) * 2 - min(x, y) + max(x, 1))


@kernel
def in_lanes(x, y, out):
    lanes.store(out, formula(lanes.load(x, 3), lanes.of(y[0], y[1], y[2])))


@kernel
def reduced(values, limit):
    six = lanes.load(values, 6)
    return lanes.total(six), lanes.least(six), lanes.lane(six, 4), lanes.bits(six <= limit), lanes.some(six < limit)


def test_each_lane_gets_what_its_number_alone_would():
    random = np.random.default_rng(0)
    for _ in range(300):
        x, y, out = random.choice(ODD, 3), random.choice(ODD, 3), np.full(4, 7.0)
        in_lanes(x, y, out)
        np.testing.assert_array_equal(out, [*map(formula, x, y), 7.0])


@pytest.mark.parametrize(("limit", "flags", "some"), [(1.0, 0b000100, False), (3.5, 0b100101, True)])
def test_what_lies_beyond_the_count_is_not_looked_at(limit, flags, some):
    assert reduced(np.array([3.0, 4, 1, 6, 5, 2, -9, -9]), limit) == (21, 1, 5, flags, some)
