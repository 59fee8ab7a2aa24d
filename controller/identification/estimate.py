"""One model by any method: its order from held-out data, and the spread of what is read from it by the jackknife."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import stdtrit

from rotorloop.blocks.declare import Array
from rotorloop.identification import reference, subspace, validation
from rotorloop.identification.model import Fit, Model
from rotorloop.identification.window import Roles, Window, memory, moments

Method = Callable[[Window, Roles, int], Callable[[int], Fit]]
WITH_TESTS: dict[str, Method] = {"indirect": reference.indirect, "joint": reference.joint, "iv": reference.instrumental}
METHODS: dict[str, Method] = {
    **{name: partial(subspace.models, getattr(subspace, name)) for name in ("direct", "ssarx", "parsim", "n4sid")},
    **WITH_TESTS,
}
ORDERS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 23, 26, 30, 35, 40)
BLOCKS, HELD_BLOCKS, RIVALS = 16, 4, 3
LEAST_LAGS, MOST_HELD_ROWS = 10, 20_000
STUDENT = float(stdtrit(BLOCKS - 1, 0.975))


@dataclass(frozen=True)
class Estimate:
    plant: Model
    order: int
    validation: validation.Validation
    others: list[Model]  # the plant again, each time without one block of the data
    rivals: list[Model]  # the plant at the next best orders

    def interval(self, read: Callable[[Model], Array]) -> tuple[Array, Array]:
        """Return what `read` finds in the plant, and the half-width of its 95% interval.

        The jackknife takes the order as known, so what the choice of the order changes is added.
        """
        value = read(self.plant)
        by_order = np.median([(read(m) - value) ** 2 for m in self.rivals], axis=0) if self.rivals else 0.0
        return value, STUDENT * np.sqrt((BLOCKS - 1) * np.var([read(m) for m in self.others], axis=0) + by_order)


def _last(stretches: Sequence[Array], span: int, windows: int) -> list[Array]:
    """Return the rows of the last windows."""
    found: list[Array] = []
    for stretch in reversed(stretches):
        if windows > 0 and len(stretch) >= span:
            found.insert(0, stretch[-(windows + span - 1) :])
            windows -= len(found[0]) - span + 1
    return found


def _best_orders(fits: Callable[[int], Fit], held: Sequence[Array], settling: int, outputs: int) -> list[int]:
    """A state must earn its place by the likelihood of the held-out data."""

    def loss(order: int) -> float:
        errors = validation.errors(fits(order), held, settling)[:, -outputs:]
        if not np.abs(errors).max() < 1e6:
            return math.inf
        return len(errors) * float(np.linalg.slogdet(errors.T @ errors)[1]) + order

    return sorted(ORDERS, key=loss)[: 1 + RIVALS]


def estimate(
    stretches: Sequence[Array], roles: Roles, method: str, past: int, future: int, order: int | None = None
) -> Estimate:
    """The columns have zero mean and a variance near 1. `past` and `future` bound the lags that the method may use.

    The order and the validation come from a model of the first three quarters, and the plant from all the data.
    """
    blocks, build = moments(stretches, past, future, BLOCKS), METHODS[method]
    early = sum(blocks[1:-HELD_BLOCKS], blocks[0])
    whole = sum(blocks[-HELD_BLOCKS:], early)
    window = Window(whole)
    lags = memory(window, roles.inputs + roles.outputs, roles.outputs)
    if method in WITH_TESTS:
        lags = max(lags, memory(window, roles.tests + roles.outputs, roles.outputs))
    lags = min(max(lags + lags // 2, LEAST_LAGS), past)  # what Akaike leaves out is a bias as large as the noise

    held = _last(stretches, past + future, min(whole.count - early.count, MOST_HELD_ROWS))
    fits = build(Window(early), roles, lags)
    order, *rivals = [order] if order else _best_orders(fits, held, past, len(roles.outputs))
    checked = validation.validate(fits(order), roles.outputs[0], held, past)
    others = [build(Window(whole - block), roles, lags)(order).plant for block in blocks]
    plant, *next_best = (fit.plant for fit in map(build(window, roles, lags), (order, *rivals)))
    return Estimate(plant, len(plant.a), checked, others, next_best)
